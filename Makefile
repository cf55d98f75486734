PYTHON ?= python3
BIN := .venv/bin
DATA ?= ../shared/data
UV := .venv-uv/bin/uv
# The manual and the files that it links to, which keep their places so that one link serves here and on the site.
PAGES := README.md README.ja.md CHANGELOG.md CITATION.cff LICENSE docs benchmarks/README.md scenarios layers/*-LICENSE layers/landforms.csv \
	benchmarks/peer/scenario.py pipeline/yure/assessment/cabinet_office.csv pipeline/yure/models/components.csv \
	pipeline/yure/fitting/regional/form.py pipeline/yure/models/regional/model.py pipeline/yure/models/regional/content.py

.PHONY: demo japan test test-lowest lint lock model validate sensitivity gallery peer-check bench docs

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

test-lowest: .venv-lowest/installed  ## The demo and the tests, with each dependency at its lower bound
	.venv-lowest/bin/yure run chuetsu-oki-2007 --demo -o out/demo-lowest
	.venv-lowest/bin/pytest -n 2 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/installed-dev  ## The manual as a site, in out/site. A broken link fails it
	rm -rf out/site-pages && mkdir -p out/site-pages
	tar cf - $(PAGES) | tar xf - -C out/site-pages
	$(BIN)/mkdocs build --strict

lock: | $(UV)  ## Fit requirements.lock to pyproject.toml; UPGRADE=1 also moves every pin to the newest release
	$(UV) pip compile pyproject.toml --quiet --extra dev --universal --python-version 3.11 --fork-strategy fewest \
		--no-annotate --custom-compile-command 'make lock' --output-file requirements.lock $(if $(UPGRADE),--upgrade)

model: .venv/installed  ## Rebuild the file of yure2027
	$(BIN)/python benchmarks/fit_shipped.py $(DATA)

validate: .venv/installed  ## Rewrite the tables and plots of docs/accuracy.md and docs/hazard.md
	$(BIN)/python benchmarks/set_aside.py $(DATA)
	$(BIN)/python benchmarks/official.py $(DATA)
	$(BIN)/python benchmarks/accuracy.py $(DATA)
	$(BIN)/python benchmarks/with_stations.py $(DATA)
	$(BIN)/python benchmarks/ranges.py $(DATA)
	$(BIN)/python benchmarks/real_damage.py $(DATA)
	$(BIN)/python benchmarks/capitals.py $(DATA)

sensitivity: .venv/installed  ## Repeat Annaka et al.'s study for Tokyo, for docs/hazard.md
	$(BIN)/python benchmarks/sensitivity.py $(DATA)

gallery: .venv/installed  ## Redraw the manual's pictures. The report's needs Chromium
	$(BIN)/python benchmarks/gallery.py $(DATA)

peer-check: .venv/installed .venv-peer/with-yure  ## Compare results with OpenQuake
	$(BIN)/python benchmarks/against_peer.py $(DATA)
	cd out/benchmarks && $(CURDIR)/.venv-peer/bin/python $(CURDIR)/benchmarks/peer/own_model.py $(CURDIR)/docs/own-models.md

bench: .venv/installed .venv-peer/installed  ## Rewrite the tables of docs/performance.md
	$(BIN)/python benchmarks/speed.py $(DATA)
	$(BIN)/python benchmarks/speed_many.py $(DATA)
	$(BIN)/python benchmarks/speed_reports.py $(DATA)
	$(BIN)/python benchmarks/speed_hazard.py $(DATA)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "yure needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.lock | $(BIN)/python
	@echo "Installing into .venv, which takes a minute or two the first time."
	$(BIN)/python -m pip install --quiet --constraint requirements.lock --editable .
	$(BIN)/python -m compileall -q pipeline
	touch $@

.venv/installed-dev: pyproject.toml requirements.lock | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint requirements.lock --editable '.[dev]'
	$(BIN)/python -m compileall -q pipeline
	touch $@ .venv/installed

$(UV):
	$(PYTHON) -m venv .venv-uv
	.venv-uv/bin/python -m pip install --quiet uv

# Exact pins, because a resolver asked for the lowest versions silently passes over a bound that it cannot install.
.venv-lowest/installed: pyproject.toml | $(UV)
	$(UV) venv --quiet --clear --seed --python $(PYTHON) .venv-lowest
	$(PYTHON) -c 'import tomllib; print(*tomllib.load(open("$<", "rb"))["project"]["dependencies"], sep="\n")' \
		| sed 's/>=/==/' > .venv-lowest/bounds.txt
	$(UV) pip install --quiet --python .venv-lowest --compile-bytecode --requirement .venv-lowest/bounds.txt --editable '.[dev]'
	touch $@

# OpenQuake pins old versions of many packages, so it has an environment of its own.
.venv-peer/installed: benchmarks/peer/requirements.txt
	$(PYTHON) -m venv .venv-peer
	.venv-peer/bin/python -m pip install --quiet --requirement $<
	.venv-peer/bin/python -m pip install --quiet --no-deps openquake-engine==3.26.2
	touch $@

.venv-peer/with-yure: pyproject.toml .venv-peer/installed
	.venv-peer/bin/python -m pip install --quiet --editable .
	touch $@
