PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: run test bench check format lock

run: $(INSTALLED)  ## Train PPO on engines, then benchmark it beside the baselines
	$(BIN)/python train.py engines

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses 2 --dist loadfile

bench: $(INSTALLED)  ## Speed and memory beside their baselines; run it on an idle machine
	$(BIN)/python -m benchmarks $(GROUPS)

check: $(INSTALLED)  ## Style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(INSTALLED)
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

lock:  ## Pin the newest versions that pyproject.toml allows, with the tested torch
	$(PYTHON) -m venv --clear build/lock
	build/lock/bin/pip install --quiet torch==2.13.0 --editable '.[dev]'
	(head -n 1 requirements.lock && build/lock/bin/pip freeze --exclude-editable \
		| sed -E 's/\+cpu$$//; /^(nvidia-|cuda-|triton)/d') > build/requirements.lock
	mv build/requirements.lock requirements.lock

$(INSTALLED): requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.lock
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@
