# `make help` lists the targets. Needs GNU make and Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
MAKEFLAGS += --jobs=$(JOBS) --no-builtin-rules
.DELETE_ON_ERROR:
.DEFAULT_GOAL := help

# PYTHON is a command, or a path that may hold spaces.
BASE_PY := $(if $(shell test -f "$(PYTHON)" && echo path),"$(PYTHON)",$(PYTHON))
ifeq ($(VENV),active)
  PY := $(BASE_PY)
  READY :=
else
  PY := $(VENV)/bin/python
  READY := $(VENV)/installed
endif

# Only the command line starts a custom run: OUT and PARAMS are common names in the environment.
ifneq ($(origin PARAMS),command line)
  PARAMS :=
endif
# make cannot build into a folder with a space in its name, so "my params.toml" gives my_params.
SPACE := $(subst ,, )
ifneq ($(origin OUT),command line)
  OUT := $(if $(PARAMS),build/custom/$(basename $(notdir $(subst $(SPACE),_,$(PARAMS)))),build)
endif
override OUT := $(patsubst ./%,%,$(OUT:%/=%))
ifneq ($(words $(OUT))$(strip $(foreach c,: ; % ' " \ = * ? [ |,$(findstring $(c),$(OUT)))),1)
  $(error make cannot build into "$(OUT)": give OUT= a folder with a plain name, or use imd3 report --out)
endif
export PARAMS
export PYTHONPATH := $(CURDIR)$(if $(PYTHONPATH),:$(PYTHONPATH))
CUSTOM := $(PARAMS)$(filter-out build,$(OUT))
FIGURES := $(if $(CUSTOM),$(OUT)/figures,figures)

NOTEBOOKS := $(basename $(notdir $(wildcard notebooks/*.ipynb)))
MEASURED := c_measured_amplifiers
EXECUTED := $(NOTEBOOKS:%=$(OUT)/executed/%.ipynb)
LIBRARY := $(wildcard imd3lib/*.py imd3lib/live/*.js imd3lib/live/*.css imd3lib/*/*.py imd3lib/report/assets/*.mplstyle)
TOOLS := $(shell find imd3tools -name '*.py') $(wildcard examples/*.csv)
NEED_TOOLS := $(patsubst notebooks/%,$(OUT)/executed/%,$(shell grep -l imd3tools notebooks/*.ipynb))
STEP := $(PY) -P imd3lib/report/__main__.py

.PHONY: help report test test-slow lab validate bench lint refresh clean parameters

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' Makefile | awk -F'|' '{printf "make %-9s %s\n", $$1, $$2}'
	@echo
	@echo "PARAMS=my.toml  build the report with your own parameters, in build/custom/my"
	@echo "OUT=folder      ...or in this folder"
	@echo "VENV=active     use the active environment (conda, say) instead of .venv"

report: $(OUT)/report.html $(OUT)/report.pdf ## Run the notebooks; write figures/, build/report.html and .pdf

$(EXECUTED): $(OUT)/executed/%.ipynb: notebooks/%.ipynb $(LIBRARY) $(READY) $(if $(CUSTOM),$(OUT)/parameters/%.json)
	@$(STEP) run $< '$(OUT)' '$(FIGURES)'
$(NEED_TOOLS): $(TOOLS)

# A pattern with two targets is made by one run of its recipe, in every version of GNU make.
$(OUT)/%.html $(OUT)/%.pdf: $(EXECUTED) $(wildcard notebooks/*.md imd3lib/report/assets/*)
	@$(STEP) bind notebooks '$(OUT)' '$(FIGURES)'

$(NOTEBOOKS:%=$(OUT)/parameters/%.json): parameters ;
parameters: $(READY)
	@$(STEP) prepare notebooks '$(OUT)' '$(FIGURES)' --params="$$PARAMS"

# Each run lists its figures here, so that a deleted one comes back.
-include $(wildcard $(OUT)/executed/*.d)

# Threads within numpy gain little here, and on a busy machine they get in each other's way.
test test-slow validate: export OMP_NUM_THREADS = 1
# A test that hangs ends its worker, and a new worker would only run it again.
PYTEST := $(PY) -m pytest -n $(JOBS) --dist loadscope --max-worker-restart=0
test: $(READY) ## Check the library and every stored notebook output
	$(PYTEST) -m 'not slow'

test-slow: $(READY) ## Check the released notebooks, whole builds and the long random families
	$(PYTEST) -m slow

lab: $(READY) ## Open the notebooks in JupyterLab
	JUPYTER_PREFER_ENV_PATH=1 $(PY) -m jupyterlab --notebook-dir=. $(firstword $(sort $(wildcard notebooks/*.ipynb))) $(LAB_FLAGS)

validate: $(READY) ## Download measured amplifier data (30 MB) and check appendix C against it
	@$(STEP) rerun notebooks/$(MEASURED).ipynb build/validate build/validate/figures
	$(PY) -m pytest -q notebooks/$(MEASURED).ipynb
	@echo "Plots and tables are in build/validate/figures"

bench: $(READY) ## Measure the speed and memory figures in docs/performance.md
	$(PY) -m benchmarks $(ONLY)

lint: $(READY) ## Run ruff, mypy and oxlint, and check the direction of imports
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy
	"$$($(PY) -c 'import sysconfig; print(sysconfig.get_path("scripts"))')/oxlint" --deny-warnings imd3lib
	$(PY) -c 'from importlinter.cli import lint_imports_command as check; check()' --no-cache --no-logo

refresh: $(addprefix refresh-,$(filter-out $(MEASURED),$(NOTEBOOKS))) ## Overwrite the stored outputs (refresh-<notebook> for one)
refresh-%: notebooks/%.ipynb $(READY)
	@$(STEP) refresh $< $(if $(filter $(MEASURED),$*),build/validate build/validate/figures,build figures)

clean: ## Delete build/
	rm -rf build

# An environment whose pip does not run was left half made, or has lost its Python: make it again.
$(VENV)/installed: pyproject.toml constraints.txt
	@$(BASE_PY) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed: set PYTHON=")'
	@echo "Installing the pinned dependencies into $(VENV); this takes a minute or two"
	@$(PY) -m pip --version >/dev/null 2>&1 || { \
	  $(BASE_PY) -c 'import venv, ensurepip' 2>/dev/null || { \
	    echo "error: this Python cannot make a virtual environment. On Debian or Ubuntu, run" >&2; \
	    echo "'sudo apt install python3-venv', and then this command again." >&2; exit 1; }; \
	  test ! -f $(VENV)/pyvenv.cfg || rm -f $(VENV)/bin/python $(VENV)/bin/python3 $(VENV)/bin/python3.*; \
	  $(BASE_PY) -m venv $(VENV); }
	@$(PY) -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[report,dev]'
	@touch $@
