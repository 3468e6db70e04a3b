site_name: motifctl
site_description: Which fates can a Boolean network reach, and which nodes force or block one?
site_dir: build/site
use_directory_urls: false # so that the site can be read from disk

nav:
  - Home: index.md
  - Learn:
      - The method: method.md
      - Tutorial: tutorial.md
      - Kinds of control: kinds.md
  - Use:
      - Concepts: concepts.md
      - Model files: formats.md
      - Simulation: simulation.md
      - Pictures and tables: pictures.md
      - Screens and large models: large.md
  - Reference:
      - Command line: commands.md
      - Python library: api.md
      - Stored files: stored-files.md
  - Evidence:
      - Benchmarks: benchmarks.md
      - Cross-checks: crosscheck.md
      - The paper: paper.md
  - Develop:
      - Architecture: architecture.md
      - Contributing: CONTRIBUTING.md

hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: null
            extensions: [docs/fenced_examples.py]
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true
