PYTHON ?= python3
BIN := .venv/bin
DRSUB_DATA ?= $(if $(wildcard ../shared/konect),../shared/konect,data)
export DRSUB_DATA

.DEFAULT_GOAL := install
.PHONY: install demo reproduce test test-quick lint bench wheel test-oldest constraints help

install: .venv/has-drsub ## Install drsub into .venv (the default)
	@echo "Installed. Run '. $(BIN)/activate', and then 'drsub --help'."

demo: .venv/has-drsub ## Sweep the paper's four algorithms over a small bundled graph
	$(BIN)/drsub sweep configs/demo.toml

reproduce: .venv/has-drsub ## Redo the paper's Table 1 and Figure 1, into results/table1
	$(BIN)/drsub sweep configs/table1.toml --stand-ins

test: .venv/has-test ## Run the tests
	@$(BIN)/python -m compileall -q drsub_cli
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

test-quick: .venv/has-test ## Run the tests that are not marked slow, in under a minute
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -m "not slow"

lint: .venv/has-lint ## Check style and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/has-bench ## Measure speed and memory (needs a C compiler and the paper's networks)
	$(BIN)/python -m benchmarks $(ARGS)

wheel: ## Build the wheel, and try it outside the checkout
	PYTHON=$(PYTHON) bash .ci/wheel

test-oldest: .venv/has-lint ## Run the tests with the oldest dependencies that pyproject.toml allows
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/oldest
	$(BIN)/uv pip install --quiet --python build/oldest --resolution lowest-direct -e '.[test,cluster]'
	build/oldest/bin/pytest -n auto --maxprocesses 4 --dist worksteal

constraints: .venv/has-lint ## Pin the newest versions of all dependencies
	$(BIN)/uv pip compile --quiet --upgrade --universal --python-version 3.11 --all-extras \
		--no-header --no-annotate pyproject.toml --output-file constraints.txt

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-12s %s\n", $$1, $$2 }' Makefile

EXTRAS_test := [test,cluster]
EXTRAS_lint := [test,cluster,lint]
EXTRAS_bench := [bench]

.venv/has-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv. This takes about a minute."
	@$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.$(EXTRAS_$*)'
	@touch $@ .venv/has-drsub $(if $(findstring test,$(EXTRAS_$*)),.venv/has-test)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("drsub needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
