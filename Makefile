PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin

.PHONY: example install test lint

example: install
	$(BIN)/snakemake --cores $(CORES)

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
# Peers that the tests compare with. Their own requirements would bring PyTorch and old NumPy.
	$(BIN)/python -m pip install --quiet --no-deps toponetx==0.2.0 pytspl==0.1.5
	touch $@

test: .venv/installed-dev
# Hundreds of short processes would each compile the library where Python may not keep its bytecode.
	$(BIN)/python -m compileall -q workflow
	$(BIN)/pytest --numprocesses $(CORES) --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint
