PYTHON ?= python3
BIN := .venv/bin
DRSUB_DATA ?= $(if $(wildcard ../shared/konect),../shared/konect,data)
export DRSUB_DATA
# Without bytecode, each process that the tests start would take seconds longer.
unexport PYTHONDONTWRITEBYTECODE
PYTEST := -n auto --maxprocesses 4 --dist worksteal

.DEFAULT_GOAL := install
.PHONY: install demo reproduce test test-quick test-pairs lint docs bench wheel test-oldest constraints help

install: .venv/has-drsub ## Install drsub into .venv (the default)
	@echo "Installed. Run '. $(BIN)/activate', and then 'drsub --help'."

demo: .venv/has-drsub ## Sweep the paper's four algorithms over a small bundled graph
	$(BIN)/drsub sweep configs/demo.toml

reproduce: .venv/has-drsub ## Redo the paper's Table 1 and Figure 1, into results/table1
	$(BIN)/drsub sweep configs/table1.toml --stand-ins

test: .venv/has-test ## Run the tests
	$(BIN)/pytest $(PYTEST)

test-quick: .venv/has-test ## Run the tests that are not marked slow, in under a minute
	$(BIN)/pytest $(PYTEST) -m "not slow"

test-pairs: .venv/has-test ## Compile every method for every objective, and compare with plain Python
	$(BIN)/pytest $(PYTEST) --all-pairs tests/jit/test_route.py -k both_routes

lint: .venv/has-lint ## Check style and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/has-drsub ## Write docs/python.md from the docstrings
	$(BIN)/python docs/make_python.py

bench: .venv/has-bench ## Measure speed and memory (needs a C compiler and the paper's networks)
	$(BIN)/python -m benchmarks $(ARGS)

wheel: | $(BIN)/uv ## Build the wheel, and try it outside the checkout
	bash .ci/wheel

test-oldest: | $(BIN)/uv ## Run the tests with the oldest dependencies that pyproject.toml allows
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/oldest
	$(BIN)/uv pip install --quiet --python build/oldest --resolution lowest-direct -e '.[test,cluster]'
	build/oldest/bin/pytest $(PYTEST)

constraints: | $(BIN)/uv ## Pin the newest versions of all dependencies
	$(BIN)/uv pip compile --quiet --upgrade --universal --python-version 3.11 --all-extras \
		--no-header --no-annotate pyproject.toml --output-file constraints.txt

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-12s %s\n", $$1, $$2 }' Makefile

EXTRAS_test := [test,cluster]
EXTRAS_lint := [test,cluster,lint]
EXTRAS_bench := [bench]

INSTALL = install --quiet -c constraints.txt -e '.$(EXTRAS_$*)'

# uv is several times as fast as pip, but does not read pip's settings, such as a mirror.
.venv/has-%: pyproject.toml constraints.txt | $(BIN)/uv
	@echo "Installing into .venv."
	@$(BIN)/uv pip $(INSTALL) --python $(BIN)/python $(if $(EXTRAS_$*),,--compile-bytecode) \
		|| $(BIN)/pip --disable-pip-version-check $(INSTALL)
	@touch $@ $(if $(findstring test,$(EXTRAS_$*)),.venv/has-test)

$(BIN)/uv: | $(BIN)/pip
	@$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt uv

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("drsub needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
