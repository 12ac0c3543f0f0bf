title: Reliability Case Studies
author: the Reliability Case Studies contributors
copyright: "2026"
only_build_toc_files: true
# only_build_toc_files alone does not keep Sphinx out of the environments.
exclude_patterns: [_build, build, dist, ".*", "**/.ipynb_checkpoints", tests, benchmarks]

execute:
  # The chapters do run in every build: book/_ext/run_chapters.py does it, with its own cache.
  execute_notebooks: "off"
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/reference/references.bib]

launch_buttons:
  notebook_interface: jupyterlab
  binderhub_url: ""
  colab_url: ""

sphinx:
  extra_extensions: [sphinx_exercise, sphinx-mathjax-offline]
  local_extensions:
    tools: .
    run_chapters: book/_ext
    quiz: book/_ext
    ledger_page: book/_ext
  config:
    language: en
    bibtex_reference_style: author_year
    myst_heading_anchors: 3
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_theme_options:
      # The stock setting shows search twice and stops the phone menu from opening.
      navbar_persistent: []
      use_download_button: true
      home_page_in_toc: true
