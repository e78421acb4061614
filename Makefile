PYTHON ?= python3
BIN := .venv/bin

# TORUS:ROBOTS for every rigid class, and TORUS:COUNT for seeded samples.
CLASSES := 5x6:3-8,23-27 5x7:3-7 5x8:3-6 6x7:3-6 6x8:3-6 7x8:3-5 5x12:3-5 8x10:3-4 9x11:3-4
SAMPLES := 5x7:3000 6x7:3000 5x9:2500 6x9:2000 7x8:2000 6x8:1750 10x6:1500 5x16:1500 7x11:1500 \
	8x12:600 5x20:250 9x15:250 12x20:150
UNIVERSAL_CLASSES := 5x5:3-25 5x7:3-6 6x6:3-8 6x8:3-6 7x7:3-6 8x8:3-5 5x6:3-30
UNIVERSAL_SAMPLES := 6x6:2000 5x7:1800 6x7:1500 7x7:1500 5x9:1000 6x8:800 8x8:600 7x10:300 9x9:200 \
	10x10:150 12x12:100 12x20:50
SURVIVABLE := drop duplicate reorder partition pause restart restart-scheduler restart-coordinator
CHECKS := runs/checks
LOWEST := .venv/lowest

# Most tests wait for real processes much of the time, so two workers share each core.
WORKERS ?= $(shell $(PYTHON) -c 'import os; print(min(2 * os.cpu_count(), 12))')
PYTEST = pytest --numprocesses $(WORKERS) --dist worksteal

.PHONY: run test test-lab test-lowest lint docs bench bench-large verify-all verify-5x6
.PHONY: verify-universal verify-universal-samples stress-universal

run: .venv/installed
	$(BIN)/torus-swarm run

test: .venv/installed-dev
	$(BIN)/$(PYTEST) -m 'not lab'

test-lab: .venv/installed-dev
	$(BIN)/$(PYTEST) -m lab

# The oldest libraries that pyproject.toml allows, in an environment of their own.
test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/$(PYTEST) tests/test_smoke.py tests/test_stored.py tests/coordinator tests/files \
		tests/checker/test_synthesis.py::test_the_fewest_colours

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-dev
	$(BIN)/mkdocs build --strict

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

# $(call universal,NAME,FLAGS) passes if the only starts that fail are listed as open.
define universal
out=$(CHECKS)/universal-$(1)-$${each%:*}; \
$(BIN)/torus-swarm verify --algorithm universal --keep-going $(2) --json --out $$out \
	> $(CHECKS)/result.json || { \
	grep '"verdict": *"fails"' $(CHECKS)/result.json > /dev/null && \
	! grep 'More starts may fail' $(CHECKS)/result.json && test -s $$out/failing-starts.txt && \
	! grep -vxFf docs/results/universal-open.txt $$out/failing-starts.txt; } || exit 1
endef

verify-universal: .venv/installed
	mkdir -p $(CHECKS)
	for each in $(UNIVERSAL_CLASSES); do \
		$(call universal,classes,--classes all --torus $${each%:*} --robots $${each#*:}); done

verify-universal-samples: .venv/installed
	mkdir -p $(CHECKS)
	for each in $(UNIVERSAL_SAMPLES); do \
		$(call universal,samples,--classes all --torus $${each%:*} --sample $${each#*:} --seed 1); done

# A run may miss the goal only from a start that is listed as open, and each must pass the audit.
stress-universal: .venv/installed
	$(BIN)/torus-swarm stress --algorithm universal --no-scouts --runs 500 --seed 1 --shrink 0 \
		--torus 5x5,5x6,6x6,7x7,6x9 $(addprefix --fault ,$(SURVIVABLE)) \
		--out $(CHECKS)/universal-faults || test $$? = 1
	test "$$(grep -cE ',(gathered|stuck),passed,' $(CHECKS)/universal-faults/results.csv)" = 500
	for run in $(CHECKS)/universal-faults/failures/*; do each=$${run##*/}; \
		$(call universal,run,--start $$run); test -s $$out/failing-starts.txt || exit 1; done
	$(BIN)/torus-swarm stress --algorithm universal --no-scouts --runs 1 --seed 1 --torus 45x45 \
		--robots 1000 --family uniform --adversary eager --fault none --timeout 3600 \
		--out $(CHECKS)/universal-1000

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml setup.py | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-dev: pyproject.toml setup.py | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ .venv/installed

$(LOWEST)/installed: pyproject.toml setup.py .ci/lowest.py | $(BIN)/python
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) .ci/lowest.py > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		--requirement $(LOWEST)/pins.txt --editable . pytest pytest-xdist hypothesis pandas
	touch $@
