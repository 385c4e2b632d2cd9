PYTHON ?= python3
# A run with point joints cannot be resumed with solid ones, so it is left as it is.
POINT_RUN := $(shell grep -Ls 'joints = "solid"' runs/min_buckling/campaign.sqlite)
OUT ?= runs/min_buckling$(if $(POINT_RUN),_solid)
LOWEST ?= .venv/lowest
TEST_TOOLS := furo|gmsh|ipykernel|lib3mf|myst-parser|nbclient|nbformat|playwright|pytest|trimesh|websockets|xlsxwriter

BIN := .venv/bin
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal
PINS := setup/constraints.txt setup/build-constraints.txt
WITH_PROGRESS := sh setup/with-progress.sh 15
# SfePy builds on every core, through Ninja. -g0 spares it the debugging symbols, and changes no code.
SFEPY_FLAGS := CMAKE_ARGS="-DCMAKE_C_FLAGS_RELEASE='-O3 -DNDEBUG -g0' $$CMAKE_ARGS"
INSTALL := $(SFEPY_FLAGS) $(WITH_PROGRESS) $(BIN)/uv pip install --python $(BIN)/python --compile-bytecode \
	--constraints setup/constraints.txt --build-constraints setup/build-constraints.txt

.PHONY: run test test-slow test-lowest lint docs wheel pins

run: .venv/installed
	@$(BIN)/lattice-opt run designs/min_buckling.toml --out "$(OUT)" --workers 2

test: .venv/installed-dev
	$(PYTEST) -m "not slow"

test-slow: .venv/installed-dev
	$(PYTEST) -m slow

# Tests with each dependency at the lowest version that pyproject.toml allows, and the tools as pinned.
test-lowest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python "$(LOWEST)"
	$(BIN)/uv pip install --quiet --python "$(LOWEST)" --build-constraints setup/build-constraints.txt \
		--resolution lowest-direct --requirements pyproject.toml --extra dask --editable . \
		$$(grep -oE '^($(TEST_TOOLS))==\S+' setup/constraints.txt) "scikit-learn>=1.6"
	"$(LOWEST)/bin/pytest" $(TESTS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/installed-dev
	rm -rf build/site
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/site . build/site
	@echo "The site is in build/site/index.html."

wheel: $(BIN)/uv
	$(BIN)/uv build --wheel

# Pins every dependency anew, by name and version only.
pins: $(BIN)/uv
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --quiet \
		--no-header --no-annotate --build-constraints setup/build-constraints.txt -o setup/constraints.txt

$(BIN)/uv:
	@sh setup/check-machine.sh "$(PYTHON)"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv==0.13.15

.venv/installed: pyproject.toml $(PINS) | $(BIN)/uv
	@sh setup/check-machine.sh $(BIN)/python
	@echo "Installing into .venv. SfePy is built from source, which takes a few minutes the first time."
	@$(INSTALL) --quiet --editable .
	@echo "Compiling the solver."
	@$(WITH_PROGRESS) $(BIN)/python -c "from lattice_opt.analyses.linear import LINEAR; LINEAR.warm_up()"
	@touch $@

.venv/installed-dev: .venv/installed
	@echo "Installing the tools for development."
	@$(INSTALL) --quiet --editable ".[dev]"
	@touch $@
