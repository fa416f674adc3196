PYTHON ?= python3
CORES ?= all
BENCH ?= speed
BIN := .venv/bin
READY := .venv/.ready

.PHONY: report test lint test-cluster bench

report: $(READY)
	@$(BIN)/snakemake --cores $(CORES) --quiet rules host $(ARGS) 2>&1
	@$(if $(ARGS),,echo results/embedded/report.html)

test: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint

test-cluster: $(READY)
	tests/cluster/with_slurm.sh $(BIN)/pytest tests/cluster/on_slurm.py

bench: $(READY)
	PYTHONPATH=tests OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/benchmarks/$(BENCH).py $(ARGS)

$(READY): pyproject.toml envs/requirements.txt envs/requirements-dev.txt
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tailcast needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --requirement envs/requirements-dev.txt --editable .
	@# Jobs start far sooner with bytecode. Unlike pip, this uses every core and skips libraries' tests.
	$(BIN)/python -W ignore -m compileall -qq -j 0 -x /tests/ .venv/lib workflow/tailcast || true
	touch $@
