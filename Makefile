PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin

.PHONY: example install test test-quick lint docs

example: install
	$(BIN)/snakemake --cores $(CORES)

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install --quiet --editable '.[dev,docs]'
# Peers that the tests compare with. Their own requirements would bring PyTorch and old NumPy.
	$(BIN)/python -m pip install --quiet --no-deps toponetx==0.2.0 pytspl==0.1.5
	touch $@ .venv/installed-docs

test: .venv/installed-dev
# Hundreds of short processes would each compile the library where Python may not keep its bytecode.
	$(BIN)/python -m compileall -q workflow
	$(BIN)/pytest --numprocesses $(CORES) --dist loadfile

test-quick: .venv/installed-dev
	$(BIN)/pytest --numprocesses $(CORES) --dist loadfile -m "not workflow and not network"

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python docs/tools/lint_docstrings.py
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

.venv/installed-docs: .venv/installed
	$(BIN)/python -m pip install --quiet --editable '.[docs]'
	touch $@

docs: .venv/installed-docs
	$(BIN)/mkdocs build --config-file docs/tools/mkdocs.yml
	@echo "Open site/index.html"
