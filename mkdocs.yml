site_name: rmfs
site_description: Plans and experiments for order picking in robotic warehouses
use_directory_urls: false  # so that site/index.html also opens from the disk
exclude_docs: "*.py\n__pycache__"

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

nav:
  - index.md
  - getting-started.md
  - For a warehouse:
      - how-to/warehouse.md
      - how-to/on-time.md
      - how-to/size-a-floor.md
      - how-to/reslot.md
      - how-to/replenish.md
      - how-to/plan-from-a-state.md
  - For research:
      - how-to/add-a-dimension.md
      - how-to/extending.md
      - how-to/write-a-policy.md
      - how-to/tune-a-heuristic.md
      - how-to/analyse-results.md
      - how-to/own-figure.md
  - Reference:
      - reference/glossary.md
      - Sweeps:
          - reference/sweeps.md
          - reference/keys.md
          - reference/values.md
          - reference/own-keys.md
          - reference/study-files.md
          - reference/storage.md
          - reference/results-folder.md
          - reference/repeating.md
          - reference/cluster.md
          - reference/sensitivity.md
          - reference/search.md
      - Input files:
          - reference/files.md
          - reference/columns.md
          - reference/conditions.md
          - reference/times.md
          - reference/layout.md
      - Plans and shifts:
          - reference/plans.md
          - reference/shift-logs.md
          - reference/policies.md
      - Statistics:
          - reference/statistics.md
          - reference/overall-verdict.md
          - reference/precision.md
          - reference/several-measures.md
          - reference/effects.md
          - reference/ranks.md
          - reference/fleet-size.md
          - reference/merging.md
          - reference/report.md
          - reference/analysis-keys.md
      - reference/python.md
      - reference/benchmarks.md
  - Explanation:
      - explanation/method.md
      - explanation/two-stage.md
      - explanation/joint.md
      - explanation/stock.md
      - explanation/floor.md
      - explanation/shift.md
      - explanation/rolling-horizon.md
      - explanation/slotting.md
      - explanation/reproduction.md
      - explanation/architecture.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

hooks: [docs/api.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            separate_signature: true
            docstring_section_style: list

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}
