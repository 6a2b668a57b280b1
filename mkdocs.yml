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
  - From a mast to a report:
      - your-data.md
      - masts.md
      - turbines.md
      - assessments.md
      - long-term.md
      - farms.md
      - reports.md
  - Synthetic wind:
      - models.md
      - multiscale.md
      - series.md
      - directions.md
      - papers.md
  - The service:
      - commands.md
      - http.md
      - batches.md
      - operating.md
      - performance.md
  - Reference:
      - Library: api/library.md
      - Results: api/results.md
      - Client: api/client.md
      - glossary.md
      - CHANGELOG.md
  - The project:
      - CONTRIBUTING.md
      - architecture.md
      - Credits: NOTICE.md
