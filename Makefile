# Every target sets up what it needs in .venv. The machine needs Python 3.11+ and a C compiler.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
PIP := "$(BIN)/python" -m pip --quiet --disable-pip-version-check
TABLES := src/agerep/datasets

.PHONY: demo test lint bench clean

demo: .venv/agerep.stamp
	"$(BIN)/agerep" age $(TABLES)/jet_engines.csv --time hours --preventive 1 --failure 3
	@echo
	"$(BIN)/agerep" age $(TABLES)/pressure_gauges.csv --time hours --status failed --preventive 1 --failure 5
	@echo
	"$(BIN)/agerep" scales $(TABLES)/jet_engines.csv --scales hours landings --preventive 1 --failure 3

test: .venv/agerep.stamp .venv/test.stamp
	"$(BIN)/python" -m pytest $(ARGS)

lint: .venv/agerep.stamp .venv/lint.stamp
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/cython-lint" src/agerep/_core/*.pyx src/agerep/_core/*.pxd
	"$(BIN)/mypy"

bench: .venv/agerep.stamp .venv/test.stamp
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 "$(BIN)/python" -m pytest benchmarks --benchmark-quiet $(ARGS)

clean:
	rm -rf .venv build dist

.venv/pip.stamp:
	$(PYTHON) -m venv .venv
	$(PIP) install "pip>=25.1"
	@touch $@

.venv/build.stamp .venv/test.stamp .venv/lint.stamp: .venv/%.stamp: pyproject.toml .venv/pip.stamp
	$(PIP) install --group $*
	@touch $@

# An editable install: it recompiles a changed kernel at the next import.
.venv/agerep.stamp: .venv/build.stamp
	@echo "Compiling the kernels. This takes a minute or two, once."
	$(PIP) install --no-build-isolation --editable .
	@touch $@
