PYTHON ?= python3
BIN := .venv/bin
DATA ?= ../shared/data

.PHONY: demo japan test lint model validate sensitivity peer-check bench

demo: .venv/installed  ## All of Japan on a synthetic ground
	$(BIN)/yure run chuetsu-oki-2007 --demo -o out/demo

japan: japan.nc  ## All of Japan on the real mesh, which is downloaded
	$(BIN)/yure run chuetsu-oki-2007 --ground japan.nc -o out/japan

japan.nc: | .venv/installed
	$(BIN)/yure fetch mesh
	$(BIN)/yure fetch rivers
	$(BIN)/yure ground -o $@

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

model: .venv/installed  ## Rebuild the file of yure2026
	$(BIN)/python benchmarks/fit_yure2026.py $(DATA)

validate: .venv/installed  ## Rewrite the tables and plots of docs/accuracy.md
	$(BIN)/python benchmarks/set_aside.py $(DATA)
	$(BIN)/python benchmarks/accuracy.py $(DATA)

sensitivity: .venv/installed  ## Repeat Annaka et al.'s study for Tokyo, for docs/hazard.md
	$(BIN)/python benchmarks/sensitivity.py $(DATA)

peer-check: .venv/installed .venv-peer/installed  ## Compare results with OpenQuake
	$(BIN)/python benchmarks/against_peer.py $(DATA)

bench: .venv/installed .venv-peer/installed  ## Rewrite the table of docs/performance.md
	$(BIN)/python benchmarks/speed.py $(DATA)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "yure needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	@echo "Installing into .venv, which takes a minute or two the first time."
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q pipeline
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	$(BIN)/python -m compileall -q pipeline
	touch $@ .venv/installed

# OpenQuake pins old versions of many packages, so it has an environment of its own.
.venv-peer/installed: benchmarks/peer/requirements.txt
	$(PYTHON) -m venv .venv-peer
	.venv-peer/bin/python -m pip install --quiet --requirement $<
	.venv-peer/bin/python -m pip install --quiet --no-deps openquake-engine==3.26.2
	touch $@
