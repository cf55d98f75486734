# `make docs` gathers the pages, and builds the site. Its pages open straight from the folder, with no network.
site_name: yure
docs_dir: out/site-pages
site_dir: out/site
use_directory_urls: false

theme:
  name: readthedocs
  highlightjs: false # it would be loaded from the network
  navigation_depth: 3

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
            heading_level: 3
            show_root_heading: true
            show_source: false
            separate_signature: true
            show_signature_annotations: true
            line_length: 80

nav:
  - yure: README.md
  - 日本語: README.ja.md
  - docs/tutorial.md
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
  - Reference:
      - docs/inputs.md
      - docs/outputs.md
      - docs/python.md
      - docs/method.md
      - docs/regional.md
      - docs/accuracy.md
      - docs/performance.md
      - CHANGELOG.md
  - The code:
      - docs/architecture.md
      - docs/contributing.md
      - benchmarks/README.md
