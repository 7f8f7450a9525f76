PYTHON ?= python3
VENV ?= .venv

.PHONY: demo test quick lint

demo: $(VENV)/.installed
	$(VENV)/bin/drfjssp solve problems/campaign_week --start 2027-03-01 --objective total_flow_time --out out
	@echo "The chart is out/gantt.png, and the interactive report is out/report.html."

test: $(VENV)/.installed-dev
	$(VENV)/bin/pytest -n auto --maxprocesses 4

# The model, the builder and the searches: what most changes can break, in a minute or two.
quick: $(VENV)/.installed-dev
	$(VENV)/bin/pytest -n auto --maxprocesses 4 -x tests/model tests/test_public_api.py \
		tests/kernels/test_builder*.py tests/kernels/test_decoder.py \
		tests/search/test_ruin_recreate.py tests/search/test_quality.py tests/solver/replan

lint: $(VENV)/.installed-dev node_modules/.installed
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports
	@# The report joins its scripts into one, so they are linted as one.
	cat drfjssp_pymoo/report/assets/*.js | node_modules/.bin/eslint --stdin --stdin-filename report.js

node_modules/.installed: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	@touch $@

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(VENV)/bin/python -m pip install --quiet --editable ".[dev]"
	@touch $@
