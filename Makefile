# `make help` lists the targets. Only Python 3.11 to 3.14 is needed: the rest installs itself.

PYTHON ?= python3

# An active conda environment is used if it has our name, or holds what environment.yml installs.
CONDA_IS_OURS := $(shell test -n "$$CONDA_PREFIX" && cd "$$CONDA_PREFIX" 2>/dev/null && \
	{ test "$${CONDA_PREFIX%/endogamy}" != "$$CONDA_PREFIX" || \
	ls bin/endogamy bin/papermill bin/jupytext bin/pytest >/dev/null 2>&1; } && echo yes)

# `$(call extra,NAME)` is what a target waits for to have that extra of pyproject.toml. conda has them all.
ifeq ($(CONDA_IS_OURS),yes)
ENV := $(CONDA_PREFIX)
else
ENV := $(CURDIR)/.venv
READY := .venv/ready
extra = .venv/ready-$1
# After the folder is renamed or copied, this names the target that repairs .venv.
RELOCATE := $(shell .venv/bin/python -I tools/relocate.py --needed 2>/dev/null)
endif
PY := "$(ENV)/bin/python"

# Keep Jupyter on this environment's kernel, whatever else is installed.
export JUPYTER_PATH := $(ENV)/share/jupyter
unexport ENDOGAMY_FIGURES
# Many containers set this. Each notebook would then compile the library's modules anew.
unexport PYTHONDONTWRITEBYTECODE

# Two jobs at a time, since drawing uses one core. But `make clean all` must go in order.
ifeq ($(word 2,$(MAKECMDGOALS)),)
MAKEFLAGS += -j2
endif
# Our matrices are small, and idle threads of linear algebra would spin on the other job's core.
export OPENBLAS_NUM_THREADS ?= 1

# Only the notebooks that parameters.ini lists are built and checked. Any other is the reader's own.
PUBLISHED := $(shell sed -n 's/^\[\(.*\)\].*/\1/p' notebooks/parameters.ini 2>/dev/null)
PAPER_SCRIPTS := $(sort $(wildcard $(PUBLISHED:%=notebooks/%.py)))
BEYOND_SCRIPTS := $(sort $(wildcard $(PUBLISHED:%=notebooks/beyond/%.py)))
PAPER := $(PAPER_SCRIPTS:notebooks/%.py=build/%.done)
BEYOND := $(BEYOND_SCRIPTS:notebooks/%.py=build/%.done)
EVERYTHING := $(PAPER) build/claims.done $(BEYOND)
# Files are handed out in the order given, so that no long one is left to run alone at the end.
PYTEST := $(PY) -m pytest --dist loadfile --no-loadscope-reorder
# Every check. tests/conftest.py marks some as `rest`; `make test-rest` runs those, and `make test` the others.
CHECKS := --nbval --nbval-current-env $(PAPER_SCRIPTS:.py=.ipynb) $(BEYOND_SCRIPTS:.py=.ipynb) tests

.PHONY: all paper mine notebook restore reset adopt pdf article test test-rest quick lint bench lab explore site lock clean help
.PHONY: built relocate
.SUFFIXES:
.PRECIOUS: notebooks/%.ipynb article/%.pdf .venv/ready-%

all: export ENDOGAMY_JOBS := $(EVERYTHING)
all: $(EVERYTHING) build/article.done ## Rebuild every notebook and figure, the claims table and the article

paper: export ENDOGAMY_JOBS := $(PAPER)
paper: $(PAPER) ## Rebuild only the paper: four notebooks, twenty figures

mine: OWN = mine/$(or $(NB),project).ipynb
mine: $(call extra,explore) ## Start a notebook of your own, mine/project.ipynb (NB= for another name)
	@test ! -e "$(OWN)" || { echo "error: $(OWN) exists. Name another, as in: make mine NB=second" >&2; exit 1; }
	@mkdir -p mine
	@$(PY) -m jupytext --quiet --to ipynb --output "$(OWN)" examples/starter.py
	@echo "Your notebook is $(OWN). Open it with: make lab LAB=$(OWN)"

notebook: $(READY) ## Run one into results/: make notebook NB=03_inheritance PARAMS="-p epsilon 4"
	@$(PY) -m tools.notebooks run "$(NB)" $(PARAMS)

restore: $(READY) ## Keep edited parameters in results/, and go back to the published ones (NB= for one)
	@$(PY) -m tools.notebooks restore $(if $(NB),"$(NB)")

reset: $(READY) ## Keep every edit in results/kept, and go back to the published notebooks (NB= for one)
	@$(PY) -m tools.notebooks reset $(if $(NB),"$(NB)")

adopt: $(READY) ## Publish edited parameters, so that make replaces the figures (NB= for one)
	@$(PY) -m tools.notebooks adopt $(if $(NB),"$(NB)")

pdf: $(READY) ## Write the paper's figures as PDFs too
	$(PY) -m endogamy figures figures --format pdf --overwrite

article: built $(call extra,article) ## Write article/article.pdf from the results as they stand
	@$(PY) -m tools.article

test test-rest: export PYTHONSTARTUP := $(CURDIR)/tools/startup.py

test: $(call extra,test) ## Test the library, and check the paper's notebooks with nbval
	$(PYTEST) -n 2 -m "not rest" $(CHECKS)

# The third worker uses the core that is idle while a test waits for a kernel or a browser.
test-rest: built $(call extra,test) ## Run every other check: the other notebooks, slow tests, the build and the site
	$(PYTEST) -n 3 -m rest $(CHECKS)

quick: $(call extra,quick) ## Run the library's tests, without the slow ones
	$(PYTEST) -n 2 -m "not slow" --ignore tests/project --ignore tests/notebook tests

lint: $(call extra,lint) ## Run ruff, mypy, and the check for import circles
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy
	"$(ENV)/bin/lint-imports" --no-cache --no-logo

bench: $(call extra,bench) ## Time the library against C and Mesa (needs a C compiler)
	$(PY) -m benchmarks

lab: $(call extra,explore) ## Open the notebooks in JupyterLab
	$(PY) -m tools.lab $(LAB)

explore: $(call extra,explore) ## Open the explorer, which has controls for the main parameters
	@mkdir -p results
	$(PY) -m endogamy explore --notebook results/explorer.ipynb -- $(LAB)

site: built $(call extra,site) ## Build the website into build/site
	$(PY) -m tools.site

lock: ## Bring requirements.lock in step with pyproject.toml; LOCK=--upgrade renews all pins (needs uv)
	uv pip compile pyproject.toml --quiet --all-extras --universal --python-version 3.11 \
		--fork-strategy fewest --no-header --no-annotate --output-file requirements.lock $(LOCK)

clean: ## Remove what make built; keep the notebooks, .venv and results/
	rm -rf build figures/README.md docs/replication.md replication/results.json article/article.pdf
	rm -f figures/fig[0-9][0-9]_*.png figures/fig[0-9][0-9]_*.pdf figures/beyond/*.png
	find endogamy -name __pycache__ -prune -exec rm -rf {} +

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-9s %s\n", $$1, $$2}' Makefile

# A fresh clone has these files, and `make clean` removes them.
built:
	@test -f figures/README.md && test -f docs/replication.md && test -f replication/results.json || \
		{ echo 'error: the figures and the claims table are missing. Run `make` first.' >&2; exit 1; }

relocate:
	@$(PY) -I tools/relocate.py

.venv/ready: requirements.lock pyproject.toml | $(RELOCATE)
	@$(PYTHON) tools/install.py library notebooks
	@touch $@

.venv/ready-%: .venv/ready
	@$(PY) tools/install.py $*
	@touch $@

# A stamp stands for an executed notebook and its figures. Either file of a pair may be edited.
# Each build also writes a .d file, included below, that lists the library's files that it used.
build/%.done: notebooks/%.py notebooks/%.ipynb $(addprefix tools/,notebooks.py kernels.py cells.py pairs.py stamps.py) $(READY)
	@$(PY) -m tools.notebooks build $<

build/claims.done: tools/claims.py $(READY)
	@$(PY) -m tools.claims

figures/README.md: $(PAPER) $(BEYOND) tools/gallery.py
	@$(PY) -m tools.gallery
	@echo "The gallery of all figures is $@"

ARTICLE := $(sort article/article.pdf $(wildcard article/* tools/article.py benchmarks/*.json))
build/article.done: figures/README.md build/claims.done $(ARTICLE) $(call extra,article)
	@$(PY) -m tools.article
	@touch $@

# When one of these is missing, the stamp that depends on it is rebuilt.
notebooks/%.ipynb: ;
article/%.pdf: ;

-include $(EVERYTHING:.done=.d)
