PYTHON ?= $(if $(filter Windows_NT,$(OS)),python,python3)
# Asked on Linux only, and only if pip finds no CPU build of torch by itself. Empty skips it.
TORCH_INDEX ?= https://download.pytorch.org/whl/cpu
TORCH := $(shell grep '^torch==' requirements.lock)

scripts = $(1)/$(shell test -d $(1)/Scripts && echo Scripts || echo bin)
BIN = $(call scripts,.venv)
LOCK_BIN = $(call scripts,build/lock)
INSTALL = $(BIN)/python -m pip install --constraint requirements.lock --editable
# Each file marks what is installed: the package itself, and with a suffix one of its extras.
INSTALLED := .venv/.installed

.PHONY: run test test-long bench check docs format lock
.NOTPARALLEL:
.DELETE_ON_ERROR:

run: $(INSTALLED)  ## Train Stable-Baselines3's PPO on cooling, then benchmark it beside the baselines
	$(BIN)/python train.py cooling --algo sb3-ppo

test: $(INSTALLED)-test
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m 'not long'

test-long: $(INSTALLED)-test $(INSTALLED)-integration  ## Long learning runs, Ray, other libraries
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m long

bench: $(INSTALLED)  ## Speed and memory beside their baselines; run it on an idle machine
	$(BIN)/python -m benchmarks $(GROUPS)

check: $(INSTALLED)-check  ## Style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(INSTALLED)-docs  ## The manual as a site, in build/site
	$(BIN)/sphinx-build --fresh-env --fail-on-warning --quiet --doctree-dir build/doctrees docs build/site

format: $(INSTALLED)-check
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

lock: build/lock/pyvenv.cfg  ## Pin the newest versions that pyproject.toml allows, keeping torch's
	@$(call cpu_torch,$(LOCK_BIN)/python -m pip)
	$(LOCK_BIN)/python -m pip install --no-compile $(TORCH) --editable '.[dev,integration]'
	$(LOCK_BIN)/python -m pip freeze --exclude-editable > build/lock/frozen
	(head -n 1 requirements.lock && sed -E 's/\+cpu$$//; /^(nvidia-|cuda-|triton)/d' \
		build/lock/frozen) > build/requirements.lock
	mv build/requirements.lock requirements.lock
	rm -r build/lock

.PHONY: build/lock/pyvenv.cfg
build/lock/pyvenv.cfg:
	$(PYTHON) -m venv --clear build/lock

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

$(INSTALLED): requirements.lock pyproject.toml | .venv/pyvenv.cfg
	@echo "Installing into .venv. The first time, this downloads about 380 MB."
	@$(call cpu_torch,$(BIN)/python -m pip)
	$(INSTALL) .
	@touch $@

$(INSTALLED)-test: MEGABYTES := 100
$(INSTALLED)-check: MEGABYTES := 30
$(INSTALLED)-docs: MEGABYTES := 40
$(INSTALLED)-integration: MEGABYTES := 220
$(INSTALLED)-%: $(INSTALLED)
	@echo "Adding the $* extra. The first time, this downloads about $(MEGABYTES) MB."
	$(INSTALL) '.[$*]'
	@touch $@

# On Linux the ordinary torch brings CUDA, which nothing here uses. If no CPU build is found, the
# next step installs the ordinary one. The argument is the pip to use.
define cpu_torch
offered() { $(1) index versions torch --retries 0 --timeout 10 "$$@" 2> /dev/null \
	| grep -Fq ' $(subst torch==,,$(TORCH))+cpu'; }; \
if test "$$(uname)" != Linux || $(1) freeze | grep -Eq '^$(TORCH)(\+|$$)'; then :; \
elif offered; then $(1) install --no-deps $(TORCH)+cpu; \
elif test -n "$(TORCH_INDEX)" && offered --index-url "$(TORCH_INDEX)"; then \
	$(1) install --no-deps --index-url "$(TORCH_INDEX)" $(TORCH)+cpu; \
else echo "Found no CPU build of torch. The ordinary one brings CUDA: about 3 GB in all."; fi
endef
