PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: demo test lint setup servers lock

demo: $(INSTALLED)  ## Play the paper's day on an embedded broker, or with DAY=wholesale a wholesaler's
	$(BIN)/coldroute demo $(if $(DAY),--day $(DAY))

# The tests start hundreds of processes, so the source is compiled first.
test: lint servers  ## Everything that CI runs
	$(BIN)/python -m compileall -q schemas solver service
	$(BIN)/pytest --numprocesses 3 --dist loadfile

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: $(INSTALLED)  ## A virtual environment with coldroute and its development tools

servers: $(INSTALLED)  ## The real servers that the tests run against
	for script in tests/servers/install-*.sh; do bash $$script || exit 1; done

lock: $(INSTALLED)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--extra dev pyproject.toml --output-file requirements.lock

$(INSTALLED): pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python \
		--constraint requirements.lock --editable '.[dev]'
	touch $@
