# Every target sets itself up in .venv, with the versions in constraints.txt.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: run test lint benchmark calibrate docs pins

run: .venv/installed
	$(BIN)/findspot run config/config.yaml

test: .venv/installed-for-tests
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: .venv/installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/installed
	$(BIN)/python -m benchmarks.against_r
	$(BIN)/python -m benchmarks.workflow

calibrate: .venv/installed
	$(BIN)/python -m benchmarks.calibrate $(ARGS)

docs: .venv/installed
	$(BIN)/findspot schema > src/findspot/study/schema.json
	$(BIN)/python docs/generate.py

# Needs uv. ARGS=--upgrade moves every pin to the newest release.
pins:
	uv pip compile --quiet pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --output-file constraints.txt $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("findspot needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

.venv/installed-for-tests: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[test,slurm]'
	@touch $@ .venv/installed
