# Every target sets up what it needs. The machine needs Python 3.11+ and a C compiler.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
QUIET := --quiet --disable-pip-version-check
PIP := "$(BIN)/python" -m pip $(QUIET)
TABLES := src/agerep/datasets
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
PYTEST := -m pytest -n auto --maxprocesses 4 --dist loadfile $(ARGS)
BENCH := -m pytest --benchmark-quiet --write docs/performance.md $(ARGS)
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all

# An empty environment at build/NAME, and the pip that installs into it.
fresh = $(PYTHON) -m venv --clear --without-pip build/$(1)
pip_in = $(PIP) --python build/$(1) install

.PHONY: demo test lint bench bench-peers sanitize release clean

demo: .venv/agerep.stamp .venv/demo.stamp
	"$(BIN)/agerep" age $(TABLES)/jet_engines.csv --time hours --preventive 1 --failure 3 --report build/report.html
	@echo
	"$(BIN)/agerep" age $(TABLES)/pressure_gauges.csv --time hours --status failed --preventive 1 --failure 5
	@echo
	"$(BIN)/agerep" scales $(TABLES)/jet_engines.csv --scales hours landings --preventive 1 --failure 3
	@echo
	@echo "The first answer is also a page: open build/report.html"

test: .venv/agerep.stamp .venv/test.stamp
	"$(BIN)/python" -c "import agerep"
	$(ONE_THREAD) "$(BIN)/python" $(PYTEST)

lint: .venv/agerep.stamp .venv/lint.stamp
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/cython-lint" src/agerep/_core/*.pyx src/agerep/_core/*.pxd
	"$(BIN)/mypy"

# pytest's exit code 5 means that ARGS chose none of these benchmarks.
bench: .venv/agerep.stamp .venv/test.stamp bench-peers
	$(ONE_THREAD) "$(BIN)/python" $(BENCH) benchmarks --ignore benchmarks/peers || test $$? = 5

bench-peers: .venv/build.stamp
	test -d build/peers || $(call fresh,peers)
	$(call pip_in,peers) --upgrade --group peers --config-settings build-dir=build/for-peers .
	$(ONE_THREAD) build/peers/bin/python $(BENCH) benchmarks/peers || test $$? = 5

# Python itself is not built with the sanitizer, so it must be loaded first. This needs gcc.
sanitize: .venv/pip.stamp
	$(call fresh,sanitized)
	$(call pip_in,sanitized) --group test
	CFLAGS="$(SANITIZERS) -g1" LDFLAGS="$(SANITIZERS)" $(call pip_in,sanitized) . \
	    -Csetup-args=-Dboundscheck=true -Csetup-args=-Doptimization=1
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so.6)" \
	    ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
	    $(ONE_THREAD) build/sanitized/bin/python $(PYTEST) --capture=sys -m "not browser"

# Builds dist/ from the last commit, and tries the wheel alone and on the lowest NumPy and SciPy.
release: .venv/release.stamp
	rm -rf dist
	"$(BIN)/python" -m build --quiet
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; \
	    $(PYTHON) -m venv --without-pip "$$away"; \
	    $(PIP) --python "$$away" install dist/*.whl; \
	    cp examples/pumps.csv "$$away"; cd "$$away"; \
	    bin/agerep age pumps.csv --by part --preventive 200 --failure 1500
	$(call fresh,lowest)
	$(call pip_in,lowest) --group test --group lowest dist/*.whl
	$(ONE_THREAD) build/lowest/bin/python $(PYTEST)

clean:
	rm -rf .venv build dist

.venv/pip.stamp:
	$(PYTHON) -m venv .venv
	$(PIP) install "pip>=25.1"
	@touch $@

$(patsubst %,.venv/%.stamp,build demo test lint release): .venv/%.stamp: pyproject.toml .venv/pip.stamp
	$(PIP) install --group $*
	@touch $@

# An editable install: it recompiles a changed kernel at the next import.
.venv/agerep.stamp: .venv/build.stamp
	@echo "Compiling the kernels. This takes a few minutes, once."
	$(PIP) install --no-build-isolation --editable .
	@touch $@
