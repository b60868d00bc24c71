# For those with make and pip; uv needs none of this. Each target sets up .venv first.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
READY := .venv/ready
UNSUPPORTED := parityflow needs Python 3.11, 3.12 or 3.13. Name one, as in \
make run PYTHON=python3.13, or use uv, which fetches its own: see README.md.

.PHONY: run test lint papers study benchmark

run: $(READY)
	"$(BIN)/python" -m parityflow run --config config/config.yaml

test: $(READY)
	"$(BIN)/python" -m pytest -n 2

lint: $(READY)
	"$(BIN)/python" -m ruff check .
	"$(BIN)/python" -m ruff format --check .
	"$(BIN)/python" -m mypy src
	"$(BIN)/lint-imports"

papers: $(READY)
	"$(BIN)/python" -m parityflow papers

study: $(READY)
	"$(BIN)/python" -m parityflow study
	"$(BIN)/python" docs/study/renew.py results/study

benchmark: $(READY)
	"$(BIN)/python" benchmarks/nfhs5.py

.venv/pyvenv.cfg:
	@$(PYTHON) -c "import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 14) else '$(UNSUPPORTED)')"
	$(PYTHON) -m venv .venv

# ensurepip, because a .venv that uv made has no pip.
$(READY): pyproject.toml constraints.txt | .venv/pyvenv.cfg
	"$(BIN)/python" -m ensurepip
	"$(BIN)/python" -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	"$(BIN)/python" -c "open('$(READY)', 'w').close()"
