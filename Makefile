PYTHON ?= python3
BIN := .venv/bin

# uv installs in seconds. Without compiled bytecode, every worker would start seconds later.
define install
	$(PYTHON) -m venv $(1)
	$(1)/bin/python -m pip install --quiet uv
	$(1)/bin/uv pip install --quiet --compile-bytecode --python $(1)/bin/python --editable "$(2)" $(3)
	$(1)/bin/python -m compileall -q dpm_interp
	touch $(1)/installed
endef

.PHONY: demo test test-python test-r test-versions lint lint-python lint-r benchmark system-packages

demo: .venv-demo/installed
	.venv-demo/bin/dpm-interp transect diabetes --out demo

# R's check uses one core, so it runs beside Python's tests.
test: .venv/installed
	$(MAKE) --jobs 2 test-python test-r

test-python: .venv/installed
	$(BIN)/pytest --numprocesses 2 --dist loadfile

test-r: .venv/installed
	.ci/check-r

# LOWEST_PYTHON and NEWEST_PYTHON choose the interpreters.
test-versions: .venv/installed
	.ci/check-versions lowest --numprocesses 2 --dist loadfile
	.ci/check-versions newest --numprocesses 2 --dist loadfile

lint: .venv/installed
	$(MAKE) --jobs 2 lint-python lint-r

lint-python: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lint-r: .venv/installed
	RETICULATE_PYTHON="$(CURDIR)/$(BIN)/python" Rscript .ci/lint.R

benchmark: .venv/installed
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.accuracy
	$(BIN)/python -m benchmarks.honesty

system-packages:
	.ci/system-packages

# rpy2 is compiled against R, so R comes first.
.venv/installed: pyproject.toml tests/golden/versions.txt | system-packages
	$(call install,.venv,.[test$(COMMA)benchmark],"$$(Rscript .ci/rpy2.R)" --constraints tests/golden/versions.txt)

.venv-demo/installed: pyproject.toml
	$(call install,.venv-demo,.)

COMMA := ,
