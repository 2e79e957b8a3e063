define HELP
make figures    run the experiments, and rewrite figures/ and the notebooks (cached games are reused)
make figure1    compute only Figure 1
make plan       plan monitors for your network: make plan NETWORK=edges.csv DIRECTED=true K=10 ALPHA=0.2 BETA=15 P=0.1
make lab        open the first notebook in JupyterLab
make site       build a website in out/site from the notebooks, the docs and the API reference
make test       run the tests, except the slow ones (ARGS is passed to pytest)
make test-slow  run the slow tests: whole notebooks, signals, clusters, long solves and array bounds checks
make lint       run ruff and mypy
make bench      time the library and compare it with similar ones (ARGS is passed to the benchmarks)

`make figures` and `make figure1` take these variables, which docs/notebooks.md explains:
  for a first look     PROFILE=quick
  the game             ALPHA, BETA, K, C1, C2, ADJUST
  your own network     NETWORK, P, DIRECTED, REPEATS
  the solver           METHOD=knight or METHOD=both, ITERATIONS, EFFORT, RNG
  where it runs        JOBS, SCHEDULER, CACHE=false, PUBLISHED=figures
  the output folder    OUT
`make plan` takes the options of `knightlib plan`, typed after it in capitals. See docs/planning.md.

To choose the Python, pass PYTHON=/path/to/python. Otherwise make uses the active conda environment, if that
has papermill and numba. Failing that, it sets up its own environment in .venv.
endef
export HELP

# Variables from the command line reach scripts through the environment, exactly as typed.
TYPED := $(foreach name,$(.VARIABLES),$(if $(filter command line,$(origin $(name))),$(name)))
$(foreach name,$(TYPED),$(eval override $(name) := $$(value $(name)))$(eval export $(name)))
GIVEN := $(filter-out PYTHON BASE_PYTHON VENV KNIGHTLIB_%,$(TYPED))
ASSIGN = $(foreach name,$(sort $(1)),"$(name)=$$$(name)")
PARAMETERS := $(call ASSIGN,$(GIVEN) $(if $(PROFILE),PROFILE))
# The scripts behind these three targets check their own variables.
ifeq ($(filter figures figure1 plan,$(MAKECMDGOALS)),)
  ifneq ($(filter-out ARGS,$(GIVEN)),)
    $(error Unknown variable $(filter-out ARGS,$(GIVEN)) for this target: see `make help`)
  endif
endif

VENV := .venv
BASE_PYTHON := python3
EXTRAS := notebooks,excel,parquet,cluster,dev
ifeq ($(origin PYTHON),undefined)
  HAS_LIBRARY := import importlib.util as u; assert u.find_spec("papermill") and u.find_spec("numba")
  PYTHON := $(shell "$$CONDA_PREFIX/bin/python" -c '$(HAS_LIBRARY)' 2>/dev/null && echo "$$CONDA_PREFIX/bin/python")
endif
ifeq ($(PYTHON),)
  override PYTHON := $(VENV)/bin/python
  READY := $(VENV)/.ready
  BENCH_READY := $(VENV)/.bench
  SITE_READY := $(VENV)/.site
endif
# This checkout's code runs, whichever copy of the library the environment holds.
export PYTHONPATH := $(CURDIR)$(if $(PYTHONPATH),:$(PYTHONPATH))
INSTALL = { "$(PYTHON)" -m uv pip install -q --compile-bytecode --python "$(PYTHON)" -c constraints.txt -e '.[$(1)]' \
	|| "$(PYTHON)" -m pip install -q -c constraints.txt -e '.[$(1)]'; }

.PHONY: help figures figure1 plan lab site test test-slow lint bench
.NOTPARALLEL:

help:
	@echo "$$HELP"

figures: $(READY)
	@exec "$(PYTHON)" notebooks/run.py 01 02 03 05 06 07 08 $(PARAMETERS)

figure1: $(READY)
	@exec "$(PYTHON)" notebooks/run.py 02 $(PARAMETERS)

plan: $(READY)
	@exec "$(PYTHON)" notebooks/plan.py $(call ASSIGN,$(GIVEN))

lab: $(READY)
	"$(PYTHON)" -m jupyterlab --LabApp.default_url=/lab/tree/notebooks/01-the-game.ipynb $(ARGS)

site: $(SITE_READY)
	"$(PYTHON)" -m sphinx -q -E -W --keep-going -c docs -d out/.doctrees . out/site $(ARGS)
	@echo "Open out/site/index.html"

test: $(READY)
	"$(PYTHON)" -m pytest -n auto --maxprocesses 4 --dist worksteal -m "not slow" $(ARGS)

test-slow: $(READY)
	"$(PYTHON)" -m pytest -n auto --maxprocesses 4 --dist worksteal -m slow $(ARGS)

lint: $(READY)
	"$(PYTHON)" -m ruff check .
	"$(PYTHON)" -m ruff format --check .
	"$(PYTHON)" -m mypy

bench: $(BENCH_READY)
	"$(PYTHON)" -m benchmarks $(ARGS)

$(VENV)/.ready: pyproject.toml constraints.txt
	@"$(BASE_PYTHON)" -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "Python 3.11 or later is needed: name one with BASE_PYTHON=python3.11." >&2; exit 1; }
	@echo "Setting up $(VENV)"
	@test -x "$(VENV)/bin/pip" || "$(BASE_PYTHON)" -m venv "$(VENV)"
	@"$(PYTHON)" -m pip install -q --disable-pip-version-check uv
	@$(call INSTALL,$(EXTRAS))
	@touch "$@"

$(VENV)/.bench $(VENV)/.site: $(VENV)/.%: $(VENV)/.ready
	@$(call INSTALL,$*)
	@touch "$@"
