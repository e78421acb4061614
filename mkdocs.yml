site_name: torus-swarm
# The built site opens from the disk, and fetches nothing from the network.
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [style.css]

strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            # The keywords of `run` and `stress` are added at import, so the source lacks them.
            force_inspection: true
            filters: ["!^_"]
            heading_level: 3
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: false
            show_source: false
            docstring_section_style: list
            docstring_options:
              warn_missing_types: false
              warn_unknown_params: false

hooks: [docs/reference.py]
exclude_docs: |
  reference.py
  __pycache__/

nav:
  - index.md
  - Getting started:
      - getting-started/model.md
      - getting-started/first-swarm.md
      - getting-started/rule-table.md
      - getting-started/python-algorithm.md
      - getting-started/experiment.md
  - Guides:
      - guides/running.md
      - guides/faults.md
      - guides/stress.md
      - guides/control.md
      - guides/watch.md
      - guides/hosts.md
      - guides/shrink.md
      - guides/report.md
      - guides/play.md
      - guides/own-adversary.md
      - guides/python.md
      - guides/algorithms.md
      - guides/programs.md
      - guides/graphs.md
      - guides/verify.md
      - guides/tolerance.md
      - guides/synthesis.md
  - Reference:
      - reference/commands.md
      - reference/python.md
      - reference/verdicts.md
      - reference/adversaries.md
      - reference/models.md
      - reference/bundled.md
      - reference/tables.md
      - reference/starts.md
      - reference/campaigns.md
      - reference/trace.md
      - reference/wire.md
  - Results:
      - results/protocol.md
      - results/checked.md
      - results/universal.md
      - results/myopic-torus.md
      - results/open-questions.md
      - results/performance.md
      - results/finding-bugs.md
  - Development:
      - development/architecture.md
      - development/checks.md
      - development/extending.md
      - development/soundness.md
