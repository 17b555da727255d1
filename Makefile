PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# node and npm come with the test extra.
export PATH := $(abspath $(BIN)):$(PATH)

.PHONY: demo test benchmark mutation corrupt fuzz agreement

demo: $(VENV)/installed
	$(BIN)/prove lorenz --rho 18.0815
	$(BIN)/check certificate.msgpack

test: $(VENV)/installed-test webcheck/node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	cd webcheck && npm test
	$(BIN)/check certificates/
	$(BIN)/pytest -q -n auto --dist worksteal

benchmark: $(VENV)/installed-benchmark
	$(BIN)/python -m benchmarks
	for table in stiff branch manifold words flows; do $(BIN)/python -m benchmarks.$$table || exit; done

mutation: $(VENV)/installed-mutation
	$(BIN)/python -m audit.mutation

corrupt: $(VENV)/installed
	$(BIN)/python -m audit.corrupt

agreement: $(VENV)/installed-test
	$(BIN)/python -m audit.agreement

fuzz: $(VENV)/installed-fuzz
	$(BIN)/python -m audit.fuzz

webcheck/node_modules/installed: webcheck/package.json | $(VENV)/installed-test
	cd webcheck && npm install --no-audit --no-fund --no-package-lock
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --only-binary heyoka --editable ".[$*]"
	touch $@
