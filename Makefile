# Each target sets up what it needs in .venv. `make flash ARGS="--port COM3"` passes options on.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --no-compile --quiet --disable-pip-version-check
STUBS := .venv/stubs
STUBS_VERSION := ==1.29.0.*

.PHONY: demo test flash soak bench setup lint types types-firmware

demo: setup
	$(BIN)/footfall demo $(ARGS)

test: setup
	$(BIN)/pytest -n auto $(ARGS)

flash: setup
	$(BIN)/footfall install $(ARGS)

soak: setup
	$(BIN)/footfall soak $(ARGS)

bench: setup
	$(BIN)/footfall bench $(ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: types-firmware
	$(BIN)/mypy tools

# The Nano 33's own files are checked against its port's stubs, and the rest against the Pico W's.
types-firmware: setup
	$(BIN)/mypy --config-file stubs/mypy.ini --exclude 'nrf|ubluepy' firmware
	MYPYPATH=stubs:$(STUBS)/nrf $(BIN)/mypy --config-file stubs/mypy.ini --cache-dir .mypy_cache/nrf \
		firmware/footfall/ports/nrf.py firmware/footfall/outputs/ble/radio_ubluepy.py

setup: .venv/ready

# The two sets of stubs clash with each other and with Blinka, so each has its own folder.
.venv/ready: requirements-dev.txt pyproject.toml
	@echo "Setting up .venv; the first time takes a minute or two."
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(PIP) -r requirements-dev.txt
	$(PIP) --upgrade --target $(STUBS)/rp2 'micropython-rp2-rpi-pico-w-stubs$(STUBS_VERSION)'
	$(PIP) --upgrade --target $(STUBS)/nrf 'micropython-nrf-stubs$(STUBS_VERSION)'
	touch $@
