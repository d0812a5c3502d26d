PYTHON ?= python3
BIN := .venv/bin
comma := ,

# Without bytecode, each of the many processes that the tests start would compile its libraries anew.
unexport PYTHONDONTWRITEBYTECODE

# Install into the environment $(1), without the GPU library. uv takes seconds where pip takes minutes.
# xgboost and xgboost-cpu own the same folder, so an environment must never hold both.
define install
	test -x $(1)/bin/python || $(PYTHON) -m venv $(1)
	$(1)/bin/python -m pip install --quiet --no-compile uv
	$(1)/bin/uv pip uninstall --quiet --python $(1) xgboost xgboost-cpu
	$(1)/bin/uv pip install --quiet --python $(1) --overrides cpu-only.txt --requirements cpu-only.txt $(2)
endef

# Files go to the workers in the order that tests/conftest.py gives them, the longest first.
PYTEST_FLAGS := --numprocesses 2 --dist loadfile --no-loadscope-reorder
# Both cores are busy, so the libraries' own threads would only spin.
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

.PHONY: demo docs test test-quick test-python test-r test-versions lint lint-python lint-r benchmark
.PHONY: ci docs-after-tests system-packages

demo: .venv-demo/installed
	.venv-demo/bin/dpm-interp transect diabetes --out demo

docs: .venv/python-installed
	$(BIN)/python -m website

test-quick: .venv/python-installed
	$(ONE_THREAD) $(BIN)/pytest $(PYTEST_FLAGS) --quick

# R's check uses one core, so it runs beside Python's tests. So does apt beside uv.
test:
	$(MAKE) --jobs 2 test-python test-r

test-python: .venv/installed
	$(ONE_THREAD) $(BIN)/pytest $(PYTEST_FLAGS)

test-r: .venv/installed
	$(ONE_THREAD) .ci/check-r

# LOWEST_PYTHON and NEWEST_PYTHON choose the interpreters.
test-versions: .venv/installed
	$(ONE_THREAD) .ci/check-versions lowest $(PYTEST_FLAGS)
	$(ONE_THREAD) .ci/check-versions newest $(PYTEST_FLAGS)

lint:
	$(MAKE) --jobs 2 lint-python lint-r

lint-python: .venv/python-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lint-r: .venv/installed
	RETICULATE_PYTHON="$(CURDIR)/$(BIN)/python" Rscript .ci/lint.R

# .ci/run makes this with two jobs, so the linters fill the time in which a core would wait.
ci: test-python test-r lint-python lint-r docs-after-tests

# The site shows the output that the vignettes' tests have left.
docs-after-tests: test-python test-r
	$(BIN)/python -m website

benchmark: .venv/benchmark-installed
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.accuracy
	$(BIN)/python -m benchmarks.honesty
	$(BIN)/python -m benchmarks.card

system-packages:
	.ci/system-packages

.venv/python-installed: pyproject.toml cpu-only.txt tests/golden/versions.txt
	$(call install,.venv,--editable ".[test$(comma)docs]" --constraints tests/golden/versions.txt)
	touch $@

# rpy2 is compiled against R, so R comes first.
.venv/installed: .venv/python-installed | system-packages
	$(BIN)/uv pip install --quiet --python .venv "$$(Rscript .ci/rpy2.R)"
	touch $@

.venv/benchmark-installed: .venv/python-installed
	$(BIN)/uv pip install --quiet --python .venv --overrides cpu-only.txt --editable ".[benchmark]"
	touch $@

.venv-demo/installed: pyproject.toml cpu-only.txt
	$(call install,.venv-demo,--editable .)
	.venv-demo/bin/python -m pip uninstall --quiet --yes uv
	touch $@
