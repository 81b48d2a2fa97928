PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python
READY := .venv/.ready

# $(call ask,python,expression) is empty if that Python is missing or too old.
ask = $(shell $(1) -c 'import os, sys; assert sys.version_info >= (3, 11); print($(2))' 2>/dev/null)
BASE := $(call ask,$(PYTHON),os.path.realpath(sys.executable))
ASKED := $(call ask,$(PYTHON),sys.hexversion)
PRESENT := $(call ask,$(BIN)/python,sys.hexversion)
# A .venv is kept if it works, unless PYTHON names another version.
KEEP := $(if $(filter file,$(origin PYTHON)),$(PRESENT),$(filter $(ASKED),$(PRESENT)))
# It holds absolute paths, so in a copied or moved clone it is made again, from the same Python.
MADE_FOR := $(shell cat .venv/lib/*/site-packages/*motorlib.pth 2>/dev/null)
ifneq ($(or $(MADE_FOR),$(CURDIR)),$(CURDIR))
BASE := $(if $(KEEP),$(call ask,$(BIN)/python,os.path.realpath(sys.executable)),$(BASE))
KEEP :=
endif

# An activated environment: its kernel is then the one that Jupyter finds first.
export PATH := $(CURDIR)/$(BIN):$(PATH)
export JUPYTER_PREFER_ENV_PATH := 1
# The outputs must not depend on the user's matplotlib settings, or on a home that can be written.
export MPLCONFIGDIR := $(CURDIR)/.venv/matplotlib
unexport MATPLOTLIBRC MPLBACKEND
ifeq ($(shell test -w "$$HOME" && echo writable),)
export XDG_CACHE_HOME ?= $(CURDIR)/build/cache
endif

.PHONY: figures test released oldest hosted lab browser bench lattice pins $(if $(KEEP),,$(READY))

figures: $(READY)  ## refresh figures/ and the outputs stored in notebooks/
	$(BIN)/motorlib build --out .

test: $(READY)  ## tests/test_bundle.py runs each notebook under nbval
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

released: $(READY)  ## run the notebooks of every release on today's library, and the slow tests
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal \
		tests/release/readers_copies.py $(wildcard tests/*/slow_*.py)

oldest: hosted  ## also run the tests with the lowest versions that pyproject.toml allows; use Python 3.11
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/oldest
	$(BIN)/uv pip install --quiet --python build/oldest --compile-bytecode \
		--resolution lowest-direct --requirements pyproject.toml --extra lab --extra dask --extra test --editable .
	build/oldest/bin/python -c "import matplotlib.pyplot"
	OPENBLAS_NUM_THREADS=1 build/oldest/bin/pytest -n 2 --dist worksteal $(TESTS)

hosted: $(READY)  ## run the notebooks beside the pins of a hosted service; fails if one would be replaced
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/hosted
	$(BIN)/uv pip install --quiet --python build/hosted --compile-bytecode \
		--requirements tests/hosted-versions.txt --editable ".[test]"
	build/hosted/bin/python -c "import matplotlib.pyplot"
	OPENBLAS_NUM_THREADS=1 build/hosted/bin/pytest -n 2 --dist worksteal \
		tests/test_bundle.py::test_a_notebook_shows_and_saves_what_is_committed tests/command/test_explore.py

lab: $(READY)  ## serves the whole clone, so that links to docs/ open
	$(BIN)/jupyter lab --FileContentsManager.preferred_dir=notebooks

browser: $(READY)  ## try the pages and the sliders in Chromium, which must be installed
	$(INSTALL) --constraints requirements.txt --editable ".[browser]"
	mkdir -p build
	$(BIN)/pytest tests/command/in_browser.py --basetemp build/browser --capture no

bench: $(READY)
	$(INSTALL) --constraints requirements.txt --editable ".[bench]"
	$(BIN)/python benchmarks/mean_field_speed.py
	$(BIN)/python benchmarks/simulator_speed.py
	$(BIN)/python benchmarks/closure_speed.py

lattice: $(READY)  ## compute every stored run and maximum again; resumes if interrupted
	$(BIN)/motorlib build 00 08 10 12 13 --out build/lattice -p use_stored false

pins: $(READY)  ## bring requirements.txt in line with pyproject.toml
	$(BIN)/uv pip compile --quiet pyproject.toml --extra lab --extra dask --extra test \
		--universal --python-version 3.11 --no-header --no-annotate -o requirements.txt

$(READY): requirements.txt pyproject.toml
ifeq ($(KEEP),)
	$(if $(BASE),,$(error motorlib needs Python 3.11 or newer, and $(PYTHON) is older or missing. \
		Name another, as in: make $(MAKECMDGOALS) PYTHON=python3.12))
	"$(BASE)" -m venv --clear .venv
endif
	$(BIN)/python -m pip --version >/dev/null 2>&1 || $(BIN)/python -m ensurepip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.txt uv
	$(INSTALL) --compile-bytecode --requirements requirements.txt --editable .
	$(BIN)/python -c "import matplotlib.pyplot"  # builds the font cache, whose notice would upset nbval
	touch $@
