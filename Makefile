PYTHON ?= python3.11
BIN := .venv/bin
ENV := .venv/.installed
SEEDS ?= 2 3 4

.PHONY: book test lint lab refresh seeds records clean

book: $(ENV)  ## Execute the chapters and write the site to _build/html
	$(BIN)/jupyter-book build . --warningiserror --keep-going

test: $(ENV)  ## Unit tests, doctests, and every chapter against its stored outputs
	OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4

lint: $(ENV)  ## Style on all code, types on the package
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: $(ENV)  ## Open the chapters in JupyterLab
	$(BIN)/jupyter lab book

refresh: $(ENV)  ## Re-execute the chapters in place (all, or those in CHAPTERS)
	$(BIN)/python -m tools.chapters $(CHAPTERS)

seeds: $(ENV)  ## Run the chapters that simulate under other seeds, writing nothing
	$(BIN)/python -m tools.chapters $(CHAPTERS) --seeds $(SEEDS)

records: $(ENV)  ## Download the original Stryker records, once
	$(BIN)/python -c "import reliability_utils as ru; ru.datasets.stryker_records(download=True)"

clean:  ## Remove everything built
	rm -rf _build

$(ENV): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@
