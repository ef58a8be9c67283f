# Each target sets up what it needs in .venv. PYTHON must be 3.11 or later.
PYTHON ?= python3
PYTHONS ?= python3.11 python3.13
SEEDS ?= 0 3000
BIN := .venv/bin
DEMO := build/demo
# Compiling all that is installed takes a minute. Python compiles what it imports, and keeps it.
INSTALL := $(BIN)/python -m pip install --quiet --no-compile
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo docs test test-system test-slow stress lint generated wheel installs bench
.PRECIOUS: .venv/with-%

# It works in build/demo, and keeps any change that was made to the study there.
demo: .venv/with-fairpick
	@test -f $(DEMO)/study.toml || $(BIN)/fairpick example wind $(DEMO)
	$(BIN)/fairpick solve $(DEMO)/study.toml -o $(DEMO)/plan.json -o $(DEMO)/report.html
	@echo
	$(BIN)/fairpick check $(DEMO)/study.toml $(DEMO)/plan.json --strict
	@echo
	@echo "The report is in $(DEMO)/report.html. Open it in a browser."
	@echo "To change the study in the workbench, run: $(BIN)/fairpick app $(DEMO)"

docs: .venv/with-docs
	$(BIN)/mkdocs build --quiet --strict
	@echo "The manual is in build/site/index.html. To search it too, run: $(BIN)/mkdocs serve"

test: .venv/with-test
	$(BIN)/pytest -q -n 3 -m 'not slow and not system'

# These need Chromium, Firefox, pdftotext, cbc and glpsol on the PATH. .ci/run names their Debian packages.
test-system: .venv/with-test
	$(BIN)/pytest -q -n 3 -m system

test-slow: .venv/with-test
	$(BIN)/pytest -q -n 3 -m 'slow and not system'

stress: .venv/with-test
	$(BIN)/python -m tests.stress $(SEEDS) --processes 2

lint: .venv/with-test .venv/with-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

generated: .venv/with-test
	$(BIN)/python -m tools.generate

wheel: .venv/with-install
	.ci/install wheel $(PYTHON) highest app

installs: .venv/with-install
	set -e; for python in $(PYTHONS); do \
		for extra in "" app cluster geo sklearn; do .ci/install wheel $$python highest $$extra; done; \
		.ci/install git $$python highest all; \
	done
	.ci/install wheel $(firstword $(PYTHONS)) lowest-direct all

bench: .venv/with-bench
	$(BIN)/python -m benchmarks $(ARGS)

.venv/with-fairpick: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) 'pip>=25.1'
	$(INSTALL) --editable '.[app]'
	touch $@

.venv/with-%: .venv/with-fairpick
	$(INSTALL) --group $*
	touch $@
