PYTHON ?= python3
BIN := .venv/bin

.PHONY: lab test hosts lint docs figures browser environment

lab: .venv/lab.done
	$(BIN)/catalogfill lab

# Each test process has one core to itself.
test: environment browser
	$(BIN)/catalogfill compile
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist loadfile $(ARGS)

# Installs the project over Binder's and Colab's packages, and on its lowest versions, in build/hosts.
hosts: environment browser
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 tests/hosts $(ARGS)

lint: environment
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The site gets its figures drawn afresh. Those in docs/figures are for readers of the Markdown.
docs: environment
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir build/doctrees docs build/site
	$(BIN)/python docs/site/draw_figures.py build/site/_images
	@echo "Open build/site/index.html"

figures: environment
	$(BIN)/python docs/site/draw_figures.py docs/figures

browser: environment
	@command -v chromium || command -v chromium-browser || $(BIN)/playwright install chromium \
		|| echo "No browser could be installed. Outside CI, the browser tests will be skipped."

environment: .venv/test.done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/lab.done: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[app,obspy]'
	touch $@

.venv/test.done: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]'
	touch $@
