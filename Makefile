# `make run` and `make test` each set up what they need in .venv, at the locked versions.

VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := $(VENV)-lowest
PIP := -m pip install --disable-pip-version-check

# On an Intel Mac, Numba has no wheel for Python 3.14 or later.
SUITS := import os, sys; intel = sys.platform == "darwin" and os.uname().machine == "x86_64"; \
	sys.exit(sys.version_info < (3, 11) or intel and sys.version_info >= (3, 14))
PYTHON ?= $(shell for python in python3 python python3.14 python3.13 python3.12 python3.11; do \
	$$python -c '$(SUITS)' 2>/dev/null && echo $$python && break; done)
# The lowest versions have no wheels for Python 3.13 or later.
OLD_PYTHON ?= $(shell for python in python3.11 python3.12; do \
	$$python -c '' 2>/dev/null && echo $$python && break; done)

.PHONY: run quick test test-lowest lint test-wheel lock floors

# Streamlit's options go in ARGS: make run ARGS=--server.port=8600
run: $(VENV)/installed-run
	$(BIN)/modalcore $(ARGS)

# Compiling first spares each test process from doing it, and so does keeping Python's bytecode.
# NUMBA_NUM_THREADS keeps the engine's own pool, which OMP_NUM_THREADS would cut to one thread.
unexport PYTHONDONTWRITEBYTECODE
define test-in
$(1)/bin/python -m modalcore.methods.warm_up
TESTED_VERSIONS=$(2) NUMBA_NUM_THREADS=4 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
	$(1)/bin/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadgroup $(3) $(ARGS)
endef

# pytest's options go in ARGS: make test ARGS=tests/theory
test: $(VENV)/installed-dev
	$(call test-in,$(VENV),locked)

# Leaves out the tests that draw whole pages, and the long simulations.
QUICK := --ignore=tests/browser --ignore=tests/pages --ignore=tests/properties -m 'not slow'
quick: $(VENV)/installed-dev
	$(call test-in,$(VENV),locked,$(QUICK))

# All the tests, on the lowest versions that we allow. Each Numba needs a cache of its own.
test-lowest: export NUMBA_CACHE_DIR := $(abspath $(LOWEST))/compiled
test-lowest: $(LOWEST)/installed
	$(call test-in,$(LOWEST),lowest)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Builds the wheel, installs it in a clean environment, and uses the dashboard from there.
test-wheel: $(VENV)/installed-dev
	$(BIN)/python -m pytest -m installed tests/browser/test_installed.py $(ARGS)

# Brings the lock in step with requirements.txt, and checks that each system has its wheels.
# For the newest versions: make lock ARGS=--upgrade
lock: | $(BIN)/python
	$(BIN)/python $(PIP) --quiet uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-annotate \
		--custom-compile-command 'make lock' requirements.txt --output-file requirements.lock $(ARGS)
	for system in linux aarch64-manylinux_2_28 windows macos x86_64-apple-darwin; do \
		for python in 3.11 3.12 3.13 3.14; do \
			test $$system-$$python = x86_64-apple-darwin-3.14 || \
			$(BIN)/uv pip compile --quiet --only-binary :all: requirements.lock \
				--python-platform $$system --python-version $$python >/dev/null || exit; \
		done; \
	done

# Prints each lower bound, those of the extras too, as a pin.
floors:
	@grep -ohE '[A-Za-z][A-Za-z0-9_.-]*>=[0-9.]+' requirements.txt pyproject.toml | sed 's/>=/==/'

$(BIN)/python:
	@test -n "$(PYTHON)" || { \
		echo "modalcore needs Python 3.11 or later on PATH (3.11 to 3.13 on an Intel Mac)." >&2; exit 1; }
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/installed-run: pyproject.toml requirements.txt requirements.lock | $(BIN)/python
	$(BIN)/python $(PIP) --requirement requirements.lock --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml requirements.txt requirements.lock | $(BIN)/python
	$(BIN)/python $(PIP) --requirement requirements.lock --editable '.[dev]'
	touch $@ $(VENV)/installed-run

$(LOWEST)/installed: pyproject.toml requirements.txt
	@test -n "$(OLD_PYTHON)" || { echo "The lowest versions need python3.11 or python3.12." >&2; exit 1; }
	$(OLD_PYTHON) -m venv --clear $(LOWEST)
	$(MAKE) --silent --no-print-directory floors > $(LOWEST)/floors.txt
	$(LOWEST)/bin/python $(PIP) --constraint $(LOWEST)/floors.txt --editable '.[test]'
	touch $@
