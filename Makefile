PYTHON ?= python3
VENV ?= .venv
SEEDS ?= 1000
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

# One of the engines that the benchmarks compare with needs Python 3.12.
BENCH_PYTHON ?= $(shell python3.12 -c "print('python3.12')" 2>/dev/null || echo $(PYTHON))

.PHONY: demo test lint wheels floors soak bench calibrate

demo: $(VENV)/.installed
	$(BIN)/outcry demo $(ARGS)

# The tests start many processes, and with PYTHONDONTWRITEBYTECODE set each would compile the source again.
test: $(VENV)/.dev
	$(BIN)/python -m compileall -q protocol clients exchange
	$(BIN)/pytest -n 2 -m "not long" $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheels: $(VENV)/.dev
	.ci/wheels $(VENV)

floors:
	.ci/floors $(PYTHON)

soak: $(VENV)/.dev
	$(BIN)/pytest -n 2 -m long
	FAULT_SEEDS=$(SEEDS) KILL_ROUNDS=50 AUDIT_FLOWS=1000 $(BIN)/pytest -n 2 \
		tests/exchange/simulation tests/exchange/journal tests/exchange/records tests/exchange/server/fix \
		-k "test_faults or kill_9 or random_journals"

calibrate: $(VENV)/.installed
	$(BIN)/python -m benchmarks.calibration $(ARGS)

bench:
	$(BENCH_PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install --quiet --disable-pip-version-check -c constraints.txt '.[cluster,parquet]' httpx -r benchmarks/requirements.txt
	.venv-bench/bin/python -m benchmarks $(ARGS)

$(VENV)/.installed: pyproject.toml setup.py constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Outcry needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) -e .
	@touch $@

$(VENV)/.dev: $(VENV)/.installed
	$(INSTALL) -e '.[dev]'
	@touch $@
