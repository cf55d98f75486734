# `make docs` gathers the pages, and builds the site. Its pages open straight from the folder, with no network.
# Only the search box needs a server: python -m http.server --directory out/site
site_name: yure
docs_dir: out/site-pages
site_dir: out/site
use_directory_urls: false

theme:
  name: readthedocs
  highlightjs: false # it would be loaded from the network
  navigation_depth: 3

extra_css: [docs/site/style.css]
hooks: [docs/site/commands.py]
exclude_docs: docs/site/commands.py

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [pipeline]
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_source: false
            separate_signature: true
            show_signature_annotations: true
            line_length: 80

nav:
  - yure: README.md
  - 日本語: README.ja.md
  - Tutorial:
      - English: docs/tutorial.md
      - 日本語: docs/tutorial.ja.md
  - Tasks:
      - docs/city.md
      - docs/scenarios.md
      - docs/reports.md
      - docs/watch.md
      - docs/stations.md
      - docs/qgis.md
      - docs/assessment.md
      - docs/fields.md
      - docs/damage.md
      - docs/source-area.md
      - docs/hazard.md
      - docs/fitting.md
      - docs/own-models.md
  - Explanation:
      - docs/method.md
      - docs/regional.md
      - docs/accuracy.md
      - docs/performance.md
  - Reference:
      - docs/commands.md
      - docs/inputs.md
      - docs/outputs.md
      - docs/python.md
      - docs/glossary.md
      - docs/references.md
      - CHANGELOG.md
  - For contributors:
      - docs/architecture.md
      - docs/contributing.md
      - benchmarks/README.md
