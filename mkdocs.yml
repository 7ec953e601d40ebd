site_name: floatline
strict: true
exclude_docs: |
  /tools/
  /examples/
hooks: [docs/tools/hooks.py]
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, search.highlight]

markdown_extensions: [tables, pymdownx.superfences, {toc: {permalink: true}}]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_if_no_docstring: true
            separate_signature: true
            show_signature_annotations: true
            members_order: source
            merge_init_into_class: true
            filters: ["!^_"]
            extensions: [docs/tools/doctests.py]

nav:
  - index.md
  - Planner's guide:
      - Tutorial: guide/tutorial.md
      - guide/schedule.md
      - guide/check.md
      - guide/levelling.md
      - guide/why.md
      - guide/ranges.md
      - guide/crash.md
      - guide/options.md
      - guide/either-or.md
      - guide/cashflow.md
      - guide/funding.md
      - guide/updates.md
      - guide/report.md
      - guide/p6-and-project.md
      - guide/spreadsheets.md
      - guide/calendars.md
  - Reference:
      - reference/commands.md
      - reference/options.md
      - reference/batch.md
      - reference/project-file.md
      - reference/vendor-rules.md
      - Python:
          - reference/api.md
          - reference/api/floatline.md
          - reference/api/results.md
          - reference/api/algorithms.md
      - reference/glossary.md
  - Research:
      - research/model.md
      - research/search.md
      - research/bounds.md
      - research/special-cases.md
      - research/alternatives.md
      - research/intervals.md
      - research/crashing.md
      - research/variants.md
      - research/generate.md
      - benchmarks.md
      - architecture.md
