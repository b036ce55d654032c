# `make help` lists the targets. Only Python 3.11 or later is needed: the rest installs itself.

PYTHON ?= python3

ifeq ($(notdir $(CONDA_PREFIX)),endogamy)
ENV := $(CONDA_PREFIX)
else
ENV := $(CURDIR)/.venv
READY := .venv/ready
endif
PY := "$(ENV)/bin/python"

# Keep Jupyter on this environment's kernel, whatever else is installed.
export JUPYTER_PATH := $(ENV)/share/jupyter
unexport ENDOGAMY_FIGURES

# Two jobs at a time, since drawing uses one core. But `make clean all` must go in order.
ifeq ($(word 2,$(MAKECMDGOALS)),)
MAKEFLAGS += -j2
endif

LIBRARY := $(shell find endogamy -name '*.py' -not -path 'endogamy/cli/*')
PAPER := $(patsubst notebooks/%.py,build/%.done,$(sort $(wildcard notebooks/*.py)))
BEYOND := $(patsubst notebooks/%.py,build/%.done,$(sort $(wildcard notebooks/beyond/*.py)))

.PHONY: all paper notebook pdf test lint bench lab explore site lock clean help
.SUFFIXES:
.PRECIOUS: notebooks/%.ipynb

all: $(PAPER) build/claims.done $(BEYOND) figures/README.md ## Rebuild every notebook and figure, and the claims table

paper: $(PAPER) ## Rebuild only the paper: four notebooks, twenty figures

notebook: $(READY) ## Run one into results/: make notebook NB=03_inheritance PARAMS="-p epsilon 4"
	@$(PY) -m tools.notebooks run "$(NB)" $(PARAMS)

pdf: $(READY) ## Write the paper's figures as PDFs too
	$(PY) -m endogamy figures figures --format pdf --overwrite

test: $(READY) ## Run the tests, and check every notebook's stored output with nbval
	$(PY) -m pytest -n 2 --dist loadfile --nbval --nbval-current-env tests notebooks/*.ipynb notebooks/beyond/*.ipynb

lint: $(READY) ## Run ruff on all code and mypy on the source
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

bench: $(READY) ## Time the library against C and Mesa (needs a C compiler)
	$(PY) -m benchmarks

lab: $(READY) ## Open the notebooks in JupyterLab
	$(PY) -m jupyterlab notebooks/01_proof.ipynb --ServerApp.root_dir=. --allow-root $(LAB)

explore: $(READY) ## Open the explorer, which has controls for the main parameters
	@mkdir -p results
	$(PY) -m endogamy explore --notebook results/explorer.ipynb -- $(LAB)

site: $(READY) ## Build the website into build/site
	$(PY) -m tools.site

lock: ## Update the pins in requirements.lock (needs uv)
	uv pip compile pyproject.toml --quiet --upgrade --all-extras --universal --python-version 3.11 \
		--fork-strategy fewest --no-header --no-annotate --output-file requirements.lock

clean: ## Remove what make built; keep the notebooks, .venv and results/
	rm -rf build figures/README.md docs/replication.md
	rm -f figures/fig[0-9][0-9]_*.png figures/fig[0-9][0-9]_*.pdf figures/beyond/*.png
	find endogamy -name __pycache__ -prune -exec rm -rf {} +

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "make %-9s %s\n", $$1, $$2}' Makefile

.venv/ready: requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PY) -m pip install --quiet --no-deps --requirement requirements.lock
	$(PY) -m pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@

# A stamp stands for an executed notebook and its figures. Either file of a pair may be edited.
build/%.done: notebooks/%.py notebooks/%.ipynb $(LIBRARY) tools/notebooks.py tools/pairs.py $(READY)
	$(PY) -m tools.notebooks build $<

build/claims.done: docs/replication.md $(wildcard replication/*.py replication/*.md) $(LIBRARY) $(READY)
	$(PY) -m replication
	@mkdir -p build && touch $@

figures/README.md: $(PAPER) $(BEYOND) tools/gallery.py
	$(PY) -m tools.gallery

# When one of these is missing, the stamp that depends on it is rebuilt.
notebooks/%.ipynb: ;
docs/replication.md: ;

-include $(PAPER:.done=.d) $(BEYOND:.done=.d)
