# Needs a Unix shell; docs/installing.md has the commands for Windows.
# Every target first sets up .venv from the lock: what a run needs, or with `setup` the developers' tools too.
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
SNAKEMAKE := $(BIN)/snakemake --cores $(CORES) --rerun-incomplete

.PHONY: demo all check test lint generate lock bench setup

demo all check: .venv/.runs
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

lock:
	$(PYTHON) envs/update.py

bench: setup
	$(BIN)/python -m pip install --quiet --constraint envs/requirements.lock sleepecg==0.6.0 stockwell==1.2
	$(BIN)/python benchmarks/peers.py

setup: .venv/.ready

.venv/.ready: .venv/.runs envs/requirements.lock
	$(BIN)/python envs/install.py envs/requirements.lock
	touch $@

.venv/.runs: envs/run.lock pyproject.toml
	@$(PYTHON) envs/preflight.py
	$(PYTHON) -m venv .venv
	$(BIN)/python envs/install.py envs/run.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
