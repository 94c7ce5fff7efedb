# Each target makes .venv and installs what it needs. Python 3.11 or later and make are enough.
PYTHON ?= python3
BIN := .venv/bin
# The workers use every core, so linear algebra gets one thread in each.
PARALLEL := -n auto --maxprocesses 4 --dist loadfile
test test-all test-lowest: export OMP_NUM_THREADS = 1

.PHONY: quick paper tables test test-all test-lowest lint site benchmark install

quick: .venv/.package  ## the whole workflow in small
	$(BIN)/snakemake --configfile config/quick.yaml

paper: .venv/.package  ## the paper at full size
	$(BIN)/snakemake --cores 32

tables: .venv/.package  ## tables and figures from the committed rows, with no fit
	$(BIN)/ordim job summarise results/paper
	$(BIN)/ordim render results/paper

test: .venv/.checks
	$(BIN)/pytest $(PARALLEL) -m "not slow"

test-all: .venv/.checks
	$(BIN)/pytest $(PARALLEL)

test-lowest: | $(BIN)/python  ## the tests, under the lowest versions that pyproject.toml declares
	$(PIP) uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct -e ".[test]"
	.venv/lowest/bin/pytest $(PARALLEL) -m "not slow"

lint: .venv/.checks
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint --configfile config/quick.yaml

site: .venv/.checks  ## the manual, in site/docs/index.html
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs . site

benchmark: .venv/.package
	$(BIN)/python -m benchmarks

install: .venv/.package

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("ordim needs Python 3.11 or later. Name one, as in: make quick PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

# The pinned versions made the committed results. A Python that they have no wheels for gets the
# newest, and not a long build from source.
PIP := $(BIN)/python -m pip install --quiet
COMMA := ,
PINNED := -c constraints.txt --only-binary llvmlite,matplotlib,numba,numpy,pandas,scipy
pip = $(PIP) $(PINNED) -e $(1) || { echo "Trying the newest versions instead of the pinned ones."; $(PIP) -e $(1); }

.venv/.package: pyproject.toml constraints.txt | $(BIN)/python
	$(call pip,.)
	@touch $@

.venv/.checks: pyproject.toml constraints.txt | $(BIN)/python
	$(call pip,".[test$(COMMA)lint$(COMMA)docs]")
	@touch $@ .venv/.package
