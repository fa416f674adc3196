PYTHON ?= python3
CORES ?= all
BENCH ?= speed whole_runs
BIN := .venv/bin
READY := .venv/.ready
OLDEST := .venv-oldest

.PHONY: report test test-runs test-oldest test-cluster lint bench learned

report: $(READY)
	@$(BIN)/python -m tailcast run --cores $(CORES) $(ARGS)

test: $(READY)
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile -m "not whole_run"

test-runs: $(READY)
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile -m whole_run

test-oldest: $(OLDEST)/.ready
	$(OLDEST)/bin/python -m pytest $(shell cat tests/oldest.txt)

test-cluster: $(READY)
	tests/cluster/with_slurm.sh $(BIN)/python -m pytest tests/cluster/on_slurm.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint --workflow-profile none

bench: $(READY)
	$(BIN)/python -m pip install --quiet --requirement envs/requirements-bench.txt
	for each in $(BENCH); do \
		PYTHONPATH=tests OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
		$(BIN)/python benchmarks/$$each.py $(ARGS) || exit; \
	done

learned: $(READY)
	$(BIN)/python -m tailcast.training $(ARGS)

$(READY): pyproject.toml envs/requirements.txt envs/requirements-dev.txt
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tailcast needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --requirement envs/requirements-dev.txt --editable .
	@# Compile to bytecode, so that jobs start faster. Unlike pip, this uses every core and skips tests.
	$(BIN)/python -W ignore -m compileall -qq -j 0 -x /tests/ .venv/lib workflow/tailcast || true
	touch $@

# Every dependency at the lower bound that pyproject.toml states.
$(OLDEST)/.ready: pyproject.toml
	$(PYTHON) -m venv --clear $(OLDEST)
	sed -n 's/^    "\(.*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml >$(OLDEST)/bounds.txt
	$(OLDEST)/bin/python -m pip install --quiet --no-compile --requirement $(OLDEST)/bounds.txt \
		--editable . pytest openpyxl
	touch $@
