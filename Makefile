PYTHON ?= python3
VENV ?= .venv
EXTRA ?= dev
BIN := $(VENV)/bin
HEADLINE := lecture.olg-demands bootcamp.brock-mirman sims.policy sims.initial-period \
	bootcamp.example-2.4 bootcamp.example-2.5 bootcamp.bordered-hessian bootcamp.black-scholes \
	bootcamp.greeks bootcamp.put-call-parity bootcamp.example-6.3 bootcamp.example-9.1

.PHONY: demo test test-newest test-oldest lint generated

demo: $(VENV)/installed
	$(BIN)/oracle verify $(HEADLINE) --out reports
	$(BIN)/oracle grade examples/assignment.toml examples/class --out reports/class
	@echo "Verification report: reports/index.html"
	@echo "Class report:        reports/class/index.html"

# Many tests start Python afresh, and it may have been told to save no bytecode.
test: $(VENV)/installed
	$(BIN)/python -m compileall -q oracle cases
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

test-newest:
	micromamba create --yes --quiet --prefix $(CURDIR)/.venvs/python --channel conda-forge python
	$(MAKE) test EXTRA=test VENV=.venvs/newest PYTHON=.venvs/python/bin/python

# Each ">=" among the dependencies becomes "==".
test-oldest:
	mkdir -p .venvs
	sed -n '/^dependencies/,/^]/s/.*"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml > .venvs/oldest.txt
	$(MAKE) test EXTRA=test VENV=.venvs/oldest PINS='--constraint .venvs/oldest.txt'

lint: $(VENV)/installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

generated: $(VENV)/installed
	$(BIN)/python -m oracle.reporting.listing
	$(BIN)/oracle errata > reports/errata.md
	$(BIN)/python scripts/api_pages.py

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet $(PINS) --editable '.[$(EXTRA)]'
	touch $@
