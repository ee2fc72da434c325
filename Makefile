PYTHON ?= python3
BIN := .venv/bin
HEADLINE := lecture.olg-demands bootcamp.brock-mirman sims.policy sims.initial-period \
	bootcamp.example-2.4 bootcamp.example-2.5 bootcamp.bordered-hessian bootcamp.black-scholes \
	bootcamp.greeks bootcamp.put-call-parity bootcamp.example-6.3 bootcamp.example-9.1

.PHONY: demo test lint generated

demo: .venv/installed
	$(BIN)/oracle verify $(HEADLINE) --out reports
	$(BIN)/oracle grade examples/assignment.toml examples/class --out reports/class
	@echo "Verification report: reports/index.html"
	@echo "Class report:        reports/class/index.html"

test: .venv/installed
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: .venv/installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

generated: .venv/installed
	$(BIN)/python -m oracle.reporting.listing
	$(BIN)/oracle errata > reports/errata.md

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@
