# Each target sets up what it needs in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint kernels test-freecad-1.0 benchmarks system-packages

demo: $(VENV)/installed
	$(BIN)/flatsat optimize templates/flatsat-32.toml --out demo
	$(BIN)/flatsat export demo/result.json --out demo

test: system-packages $(VENV)/installed-dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

kernels: $(VENV)/installed-dev
	$(BIN)/python -c 'from flatsat_engine.search.solve import make_ready; make_ready()'

test-freecad-1.0: $(VENV)/installed-dev
	tests/workbench/on-freecad-1.0.sh $(abspath $(BIN))/python

benchmarks: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks.peers $(or $(PROBLEMS),benchmarks/flatsat-32.toml) --out out/benchmarks

system-packages:
	@.ci/system-packages

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@ $(VENV)/installed
