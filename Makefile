PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo docs test bench lint lint-js format

install: .venv/installed .linked

.venv/installed: pyproject.toml .constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint .constraints.txt --editable ".[test,lint]"
	touch $@

# Serves only on a terminal, so that a script which runs it comes to an end.
demo: install
	CERNA_HOME="$${CERNA_HOME:-.demo}" $(BIN)/cerna demo $$(test -t 1 || echo --no-serve)

docs: install
	$(BIN)/python -m tests.manual.write
	$(BIN)/python -m tests.guides.write

test: install
	$(BIN)/python -m pytest -n auto

bench: install
	$(BIN)/python -m pip install --quiet --constraint .constraints.txt --editable ".[bench]"
	$(BIN)/python -m compileall -q ledger api cli  # as pip does for any install that is not editable
	$(BIN)/python -m tests.benchmarks.speed

# Editors, mypy and the import check need the folders under their installed names.
.linked:
	mkdir -p .linked/cerna
	for folder in ledger api cli; do ln -s ../../$$folder .linked/cerna/$$folder; done

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=.linked $(BIN)/lint-imports

node_modules/installed: package.json
	npm install --silent
	touch $@

# The only target that needs Node.js, 20.19 or later.
lint-js: node_modules/installed
	npm run --silent lint

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
