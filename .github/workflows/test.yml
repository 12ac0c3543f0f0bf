name: Test

on:
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    env:
      # With this set, the chapter on the original records cannot be skipped.
      RELIABILITY_UTILS_DATA: /tmp/records
      BOOK_REPOSITORY_URL: ${{ github.server_url }}/${{ github.repository }}
      BOOK_REPOSITORY_BRANCH: ${{ github.event.repository.default_branch }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: make records
      - run: .ci/run
      - run: make pdf && cp _build/*.pdf _build/html/
      - uses: actions/upload-pages-artifact@v3
        with:
          path: _build/html
