# Each target sets up its own virtual environment first. Only Python 3.11+ and make are needed.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint docs notebook clean

demo: $(VENV)/.demo
	$(BIN)/motifctl control tlgl --target apoptosis
	$(BIN)/motifctl report tlgl -o tlgl-report.html

test: $(VENV)/.test
	$(BIN)/pytest -n auto -rs

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: $(VENV)/.docs
	$(BIN)/mkdocs build --strict

notebook: $(VENV)/.demo
	$(BIN)/python docs/hooks.py

clean:
	rm -rf $(VENV) build dist tlgl-report.html

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# Compiling every dependency ahead of time would be a third of the wait for the first demo.
$(VENV)/.demo: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable .
	touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.docs $(VENV)/.peers: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
