# Every target sets up .venv from the lock first. PYTHON must be 3.11 or later.
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
SNAKEMAKE := $(BIN)/snakemake --cores $(CORES) --rerun-incomplete

.PHONY: demo all check test lint generate bench setup

demo all check: setup
	$(SNAKEMAKE) $@

test: setup
	$(BIN)/pytest -n 2 --dist loadgroup

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow/Snakefile workflow/rules
	$(BIN)/snakemake --lint

generate: setup
	$(BIN)/python -m ecgrepro.pipeline.generate

bench: setup
	$(BIN)/python -m pip install --quiet --constraint envs/requirements.lock sleepecg==0.6.0 stockwell==1.2
	$(BIN)/python benchmarks/peers.py

setup: .venv/.ready

.venv/.ready: envs/requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ecgrepro needs Python 3.11 or later; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --requirement envs/requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
