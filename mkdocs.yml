site_name: Windchain
site_description: Synthetic wind, turbine reliability and energy risk from a site's measured wind
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/site_pages.py]
watch: [README.md, CHANGELOG.md, CONTRIBUTING.md]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            filters: ["!^_"]
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Overview: index.md
  - Tutorial: tutorial.md
  - Guides:
      - From a mast to a report:
          - guides/read-data.md
          - guides/explore.md
          - guides/masts.md
          - guides/turbines.md
          - guides/assess.md
          - guides/long-term.md
          - guides/losses.md
          - guides/uncertainty.md
          - guides/farms.md
          - guides/terrain.md
          - guides/curtailment.md
          - guides/maintenance.md
          - guides/waves.md
          - guides/studies.md
          - guides/reports.md
          - guides/project.md
      - Operating farms: guides/operating.md
      - Revenue and cash flows: guides/revenue.md
      - Synthetic wind and forecasts:
          - guides/series.md
          - guides/forecast.md
          - guides/reliability.md
          - guides/validate.md
      - The service:
          - guides/pages.md
          - guides/jobs.md
          - guides/batches.md
          - guides/compare.md
          - guides/deploy.md
          - guides/operate.md
  - Reference:
      - Interfaces:
          - reference/commands.md
          - reference/library.md
          - reference/results.md
          - reference/notices.md
          - reference/client.md
          - reference/http.md
          - reference/settings.md
      - Files:
          - reference/wind-files.md
          - reference/stated-facts.md
          - reference/production-files.md
          - reference/price-files.md
          - reference/turbine-files.md
          - reference/layout-files.md
          - reference/speed-ups.md
          - reference/series-files.md
      - Methods:
          - reference/masts.md
          - reference/energy-yield.md
          - reference/long-term.md
          - reference/operating-yield.md
          - reference/scada-losses.md
          - reference/operations.md
          - reference/revenue.md
          - reference/prices.md
          - reference/battery.md
          - reference/cash-flows.md
          - reference/models.md
          - reference/multiscale.md
          - reference/scorecard.md
          - reference/papers.md
      - reference/glossary.md
  - Validation:
      - Hardware and data: validation/index.md
      - Energy yield: validation/energy-yield.md
      - Operating farms: validation/operating-farms.md
      - Failures and repairs: validation/operations.md
      - Prices: validation/prices.md
      - Batteries: validation/battery.md
      - Synthetic wind: validation/synthetic-wind.md
      - The papers' findings: validation/papers.md
      - Speed: validation/performance.md
      - The service: validation/service.md
  - The project:
      - CHANGELOG.md
      - CONTRIBUTING.md
      - architecture.md
      - Credits: NOTICE.md
