PYTHON ?= python3
BIN := .venv/bin

.PHONY: install servers demo test test-unit test-slow test-versions test-windows
.PHONY: lint docs bench bench-all

install: .venv/compiled

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv

.venv/installed: pyproject.toml uv.lock | $(BIN)/uv
	$(BIN)/uv sync --frozen --inexact --quiet
	touch $@

.venv/compiled: .venv/installed
	@echo "Compiling the kernels, once. It takes a minute or two."
	$(BIN)/python -m compileall -q services shared worker api client cli migrations
	$(BIN)/python -m windchain_worker.warming
	touch $@

demo: install
	@$(BIN)/windchain demo

servers: .venv/installed
	@$(BIN)/python tests/server_programs.py

test: install servers
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile -m "not slow"

test-unit: install
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile -m "not slow" tests/unit

test-slow: install servers
	$(BIN)/pytest -n 2 --dist loadfile -m slow

test-versions: .venv/installed
	$(BIN)/python -m tests.python_versions $(VERSIONS)

test-windows: install
	$(BIN)/python -m tests.windows

bench: install
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.waiting

bench-all: bench servers
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.library
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.parsing
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.service
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.busy_server
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.explorer
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.queue_rate

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/deptry services shared worker api client cli migrations

docs: .venv/installed
	$(BIN)/mkdocs build --strict
