# Each target sets up .venv first, so all that a machine needs is Python 3.11 to 3.14 and make.
PYTHON ?= python3
VENV ?= .venv
RUN = $(VENV)/bin/python
PAPER = $(RUN) run.py demand=paper,sparse overwrite=true

.PHONY: sweep test test-quick test-lowest lint docs paper bench

sweep: $(VENV)/.installed  ## the paper's comparison: Figure 7
	$(RUN) run.py -m S=1,2,3,4 K=1..8 strategy=sim,assoc

test: $(VENV)/.installed-dev
	$(RUN) -m pytest -q -n 2 --dist worksteal

test-quick: $(VENV)/.installed-dev  ## all but the tests marked slow
	$(RUN) -m pytest -q -n 2 -m "not slow"

test-lowest: $(VENV)/.installed  ## the quick tests on the lowest versions that we declare
	$(RUN) -m pip install --quiet uv
	$(RUN) -m uv venv --quiet --clear --python $(RUN) $(VENV)-lowest
	$(RUN) -m uv pip install --quiet --python $(VENV)-lowest --resolution lowest-direct -e ".[test]"
	@# Old releases call what the newest releases of their own dependencies have deprecated.
	$(VENV)-lowest/bin/python -m pytest -q -n 2 -m "not slow" -W ignore::DeprecationWarning

docs: $(VENV)/.installed-dev  ## the manual as a site, in site/
	$(RUN) -m mkdocs build --strict

lint: $(VENV)/.installed-dev
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy

paper: $(VENV)/.installed  ## every study under both demands, then a verdict on each claim
	$(PAPER) experiment=fig3 out=outputs/paper/fig3
	$(PAPER) experiment=table4,table5 reps=200 out=outputs/paper
	$(PAPER) experiment=table7 reps=40 out=outputs/paper/table7
	$(PAPER) experiment=fig4,fig5,fig6,fig7,stations reps=20 out=outputs/paper
	$(RUN) -m analysis.check_claims outputs/paper

bench: $(VENV)/.installed-dev  ## INSTANCES=folder adds instances of your own
	$(RUN) -m benchmarks $(if $(INSTANCES),--instances "$(INSTANCES)")

$(VENV)/.installed: pyproject.toml
	test -x $(RUN) || $(PYTHON) -m venv $(VENV)
	$(RUN) -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml
	test -x $(RUN) || $(PYTHON) -m venv $(VENV)
	$(RUN) -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed
