# Each target sets up .venv first. Name another interpreter with: make run PYTHON=python3.12
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
READY := .venv/ready

.PHONY: run test lint papers study benchmark

run: $(READY)
	"$(BIN)/python" -m parityflow run --config config/config.yaml

test: $(READY)
	"$(BIN)/python" -m pytest --numprocesses 2 --dist loadfile

lint: $(READY)
	"$(BIN)/python" -m ruff check .
	"$(BIN)/python" -m ruff format --check .
	"$(BIN)/python" -m mypy src

papers study: $(READY)
	"$(BIN)/python" -m parityflow $@

benchmark: $(READY)
	"$(BIN)/python" benchmarks/nfhs5.py

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -c "import sys; sys.exit(0 if sys.version_info >= (3, 11) else 'parityflow needs Python 3.11 or later.')"
	$(PYTHON) -m venv .venv
	"$(BIN)/python" -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	"$(BIN)/python" -c "open('$(READY)', 'w').close()"
