PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: demo test lint compiled setup servers lock

demo: $(INSTALLED)  ## Play the paper's day on an embedded broker, or with DAY=wholesale a wholesaler's
	$(BIN)/coldroute demo $(if $(DAY),--day $(DAY))

# Many tests wait for servers, so three run at a time. Reordering would leave the longest files for last.
test: $(INSTALLED)  ## Everything that CI runs
	$(MAKE) --no-print-directory --jobs 3 --output-sync lint servers compiled
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

compiled: $(INSTALLED)  ## Once, and not in each of the hundreds of processes that the tests start
	$(BIN)/python -m compileall -q schemas solver service
	$(BIN)/python -c "from coldroute_solver.search import warm_up; warm_up()"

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
