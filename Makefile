PYTHON ?= python3
BIN := .venv/bin
# One more than two cores, because a browser test spends much of its time waiting.
JOBS ?= 3
# Python compiles what it imports and keeps that, which is far less than pip would compile.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-compiled test-uncompiled quick lint bench images demo site

run: .venv/app
	$(BIN)/dapviz

# Side by side, because the first begins by compiling the kernels, on one core.
test: .venv/dev
	$(MAKE) --no-print-directory --keep-going --jobs 2 test-compiled test-uncompiled

test-compiled: .venv/dev
	$(BIN)/python -m pytest -q -n $(JOBS) --dist worksteal

test-uncompiled: .venv/dev
	NUMBA_DISABLE_JIT=1 $(BIN)/python -m pytest -q -m "not heavy" tests/core tests/engine tests/algorithms

quick: .venv/dev
	$(BIN)/python -m pytest -n auto -q -m "not heavy" --ignore tests/browser --ignore tests/ui

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	npx --yes @biomejs/biome@2.6.11 ci

bench: .venv/dev
	$(BIN)/python -m tests.bench $(ONLY)

images: .venv/dev
	$(BIN)/python -m tests.docs.take_pictures
	$(BIN)/python -m tests.docs.outputs

demo: .venv/app
	mkdir -p demo
	$(BIN)/dapviz export --lecture --out demo/index.html

site: .venv/app
	$(BIN)/python -m dapviz.site site

$(BIN)/python:
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'dapviz needs Python 3.11 or later')"
	$(PYTHON) -m venv .venv

.venv/app: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/dev: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --no-compile --editable ".[dev]"
	touch $@ .venv/app
