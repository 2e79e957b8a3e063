define HELP
make figures    solve every game that is not in your cache, and write figures/ and the notebooks
make figure1    Figure 1 alone, by the default solver and by Algorithm 1
make plan       plan monitors: make plan NETWORK=edges.csv K=10 ALPHA=0.2 BETA=15 P=0.1
make lab        open JupyterLab, at the first notebook
make site       build the notebooks, the docs and the API reference into out/site
make test       run the tests (ARGS goes to pytest)
make test-slow  run the slow ones: whole notebooks, past releases, kernels that check bounds
make lint       run ruff and mypy
make bench      time the library beside its peers (ARGS goes to the benchmarks)

figures and figure1 take PROFILE=quick, METHOD=auto or knight, ALPHA, BETA, K, C1, C2, ADJUST, ITERATIONS,
RNG, EFFORT, RUNS, OUT, JOBS, SCHEDULER and CACHE=false. NETWORK, P and DIRECTED play on a file of your own.
plan takes the options of `knightlib plan` in capitals: see docs/planning.md.
Every target uses PYTHON if given, else an active conda environment that has the library, else its own .venv.
More is in docs/running.md.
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
	@"$(PYTHON)" notebooks/run.py 01 02 03 05 06 07 08 $(PARAMETERS)

figure1: $(READY)
	@"$(PYTHON)" notebooks/run.py 02 $(PARAMETERS)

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
