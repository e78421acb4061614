PYTHON ?= python3
BIN := .venv/bin

# TORUS:ROBOTS for every rigid class, and TORUS:COUNT for seeded samples.
CLASSES := 5x6:3-8,23-27 5x7:3-7 5x8:3-6 6x7:3-6 6x8:3-6 7x8:3-5 5x12:3-5 8x10:3-4 9x11:3-4
SAMPLES := 5x7:3000 6x7:3000 5x9:2500 6x9:2000 7x8:2000 6x8:1750 10x6:1500 5x16:1500 7x11:1500 \
	8x12:600 5x20:250 9x15:250 12x20:150
CHECKS := runs/checks
LOWEST := .venv/lowest

# Most tests wait for real processes much of the time, so two workers share each core.
WORKERS ?= $(shell $(PYTHON) -c 'import os; print(min(2 * os.cpu_count(), 12))')
PYTEST = $(BIN)/pytest --numprocesses $(WORKERS) --dist worksteal

.PHONY: run test test-lab test-lowest lint bench bench-large verify-all verify-5x6

run: .venv/installed
	$(BIN)/torus-swarm run

test: .venv/installed-dev
	$(PYTEST) -m 'not lab'

test-lab: .venv/installed-dev
	$(PYTEST) -m lab

# The oldest libraries that pyproject.toml allows, in an environment of their own.
test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/pytest tests/test_smoke.py tests/test_stored.py tests/coordinator tests/files

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev
	$(BIN)/python benchmarks/measure.py

bench-large: .venv/installed-dev
	$(BIN)/python benchmarks/measure.py five_thousand four_hosts

verify-all: .venv/installed
	set -e; for each in $(CLASSES); do $(BIN)/torus-swarm verify \
		--torus $${each%:*} --robots $${each#*:} --out $(CHECKS)/classes-$${each%:*}; done
	set -e; for each in $(SAMPLES); do $(BIN)/torus-swarm verify \
		--torus $${each%:*} --sample $${each#*:} --seed 1 --out $(CHECKS)/samples-$${each%:*}; done

verify-5x6: .venv/installed
	$(BIN)/torus-swarm verify --torus 5x6 --robots 3-27 --out $(CHECKS)/whole-5x6

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ .venv/installed

$(LOWEST)/installed: pyproject.toml .ci/lowest.py | $(BIN)/python
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) .ci/lowest.py > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		--requirement $(LOWEST)/pins.txt --editable . pytest hypothesis pandas
	touch $@
