# Each target sets up what it needs in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# TESTS is passed to pytest by the targets for other platforms.

.PHONY: demo test lint soak kernels test-freecad-1.0 test-freecad-1.1 test-set-up test-windows test-lowest benchmarks system-packages

demo: $(VENV)/installed
	$(BIN)/flatsat optimize templates/engineered-32.toml --out demo --time-limit 30
	$(BIN)/flatsat export demo/result.json --out demo

test: system-packages $(VENV)/installed-dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

soak: system-packages kernels
	$(BIN)/python -m soak --seeds $(or $(SEEDS),18) --first $(or $(FIRST),0)

kernels: $(VENV)/installed-dev
	$(BIN)/python -c 'from flatsat_engine.search.kernel.jit import make_ready; make_ready()'

test-freecad-1.0 test-freecad-1.1: test-freecad-%: $(VENV)/installed-dev
	tests/workbench/on-freecad.sh $* $(abspath $(BIN))/python $(TESTS)

test-set-up: system-packages $(VENV)/installed-dev
	FLATSAT_TEST_SET_UP=1 $(BIN)/python -m pytest tests/workbench/test_in_freecad.py -k test_gui_start

test-windows: | $(BIN)/pip
	tests/on-wine.sh $(abspath $(BIN))/python $(TESTS)

test-lowest: system-packages
	$(PYTHON) -m venv --clear $(VENV)-lowest
	$(PYTHON) tests/lowest_versions.py > $(VENV)-lowest/lowest.txt
	$(VENV)-lowest/bin/pip install --quiet --no-compile --constraint $(VENV)-lowest/lowest.txt --editable '.[dev]'
	$(VENV)-lowest/bin/python -m pytest -n auto --dist loadfile $(or $(TESTS),--ignore tests/workbench/test_in_freecad.py)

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
