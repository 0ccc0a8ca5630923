# PYTHON is the interpreter that has QGIS's bindings. PROFILE is the QGIS profile that `make install` fills.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
PROFILE ?= default
# `make versions` keeps a Debian root for each of SUITES in ROOTS, and makes TARGETS in it.
ROOTS ?= $(HOME)/.cache/trigpoint/roots
SUITES ?= bookworm trixie sid
TARGETS ?= test demo
BIN := .venv/bin

export QT_QPA_PLATFORM ?= offscreen

.PHONY: benchmark test versions demo package install lint translations setup tools clean

test: tools
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(PYTEST_ARGS)

versions:
	sh tools/versions.sh "$(ROOTS)" "$(SUITES)" $(TARGETS) PYTEST_ARGS="$(PYTEST_ARGS)"

demo: setup
	$(BIN)/python -m tools.demo

benchmark: setup
	cd tests && ../$(BIN)/python -m benchmarks $(PARTS)

package:
	$(PYTHON) -m tools.package

install:
	$(PYTHON) -m tools.install --profile "$(PROFILE)"

# mypy wants the root to be called trigpoint, whatever the checkout's name.
lint: tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/bandit --quiet --recursive __init__.py __main__.py core plugin ui examples
	links=$$(mktemp -d) && trap 'rm -r "$$links"' EXIT && ln -s "$(CURDIR)" "$$links/trigpoint" && cd "$$links" && \
	"$(CURDIR)/$(BIN)/mypy" --config-file "$(CURDIR)/pyproject.toml" --cache-dir "$(CURDIR)/.mypy_cache" -p trigpoint

translations:
	$(PYTHON) -m tools.translations

setup:
	sh tools/setup.sh "$(PYTHON)"

tools: setup
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r tools/requirements.txt

clean:
	rm -rf build dist
