# `make` reproduces the paper, `make test` runs every check, `make benchmark` measures speed.
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: paper setup test lint pytest benchmark benchmark-scale validation lowest docs lock

paper: setup
	$(BIN)/vivax-mda run --paper --cores $(CORES)

setup: .venv/ready

.venv/ready: envs/requirements.txt pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -qq -j 0 -x '/tests?/' .venv/lib || true  # quicker than pip's
	$(BIN)/python -m compileall -q src
	touch $@

test: lint pytest

pytest: setup
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist loadgroup --no-loadscope-reorder

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

.venv/peers: .venv/ready
	$(BIN)/python -m pip install --quiet --constraint envs/requirements.txt gillespy2==1.8.3 rebop
	touch $@

benchmark: .venv/peers
	$(BIN)/python benchmarks/speed.py

benchmark-scale: setup
	$(BIN)/python benchmarks/scale.py

validation: setup
	$(BIN)/snakemake --snakefile validation/Snakefile --cores $(CORES) --quiet rules
	@cat results/validation/verdict.txt
	@echo "Done. See results/validation/"

# Runs the quick study on the lowest versions that pyproject.toml allows.
lowest: setup
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct --editable .
	.venv/lowest/bin/vivax-mda --help > /dev/null
	.venv/lowest/bin/vivax-mda run config/quick.yaml --directory .venv/lowest/study --forceall

# Rewrites the tables of keys and variables in docs/ from the code.
docs: setup
	$(BIN)/python docs/reference_tables.py

# Pins the newest versions that pyproject.toml allows. Needs uv.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --upgrade \
		--quiet --no-header --no-annotate --output-file envs/requirements.txt
