site_name: olshade-plugins
site_dir: build/site
strict: true
use_directory_urls: false # The site then opens from a disk, with no server.
hooks: [.ci/manual_site.py]
theme:
  name: readthedocs
  highlightjs: false

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - pymdownx.highlight: { noclasses: true }
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_section_style: list
            docstring_options: { warn_missing_types: false, returns_multiple_items: false, returns_named_value: false }
            extensions: [.ci/manual_site.py:FencedExamples]
            filters: ["!^_"]
            heading_level: 3
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - index.md
  - choosing.md
  - Problems:
      - tuning.md
      - fitting.md
      - constraints.md
      - discrete.md
      - objectives.md
      - noise.md
  - Interfaces:
      - minimize.md
      - optuna.md
      - nevergrad.md
      - pymoo.md
      - scipy.md
      - sklearn.md
      - parallel.md
  - Reference:
      - reference.md
      - presets.md
      - settings.md
      - formats.md
      - CHANGELOG.md
  - Background:
      - algorithm.md
      - benchmarks.md
      - paper.md
      - architecture.md
      - contributing.md
