site_name: motifctl
site_description: Which fates can a Boolean network reach, and which nodes force or block one?
site_dir: build/site

nav:
  - Home: index.md
  - Learn:
      - The method: method.md
      - Tutorial: tutorial.md
      - Kinds of control: kinds.md
  - Use:
      - Concepts: concepts.md
      - Drugs and resistance: drugs.md
      - Variants and unknown rules: variants.md
      - Synchronous updating and basins: synchronous.md
      - Model files: formats.md
      - Experiments and scores: experiments.md
      - Simulation: simulation.md
      - Pictures and tables: pictures.md
      - Screens and large models: large.md
  - Reference:
      - Command line: commands.md
      - Python library: api.md
      - Stored files: stored-files.md
  - Evidence:
      - Benchmarks: benchmarks.md
      - Certificates: certificates.md
      - Cross-checks: crosscheck.md
      - The paper: paper.md
  - Develop:
      - Architecture: architecture.md
      - Contributing: CONTRIBUTING.md

hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  /search.js
  __pycache__/

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

extra:
  # This is docs/search.js. Without a script of this name, the offline plugin loads one from the internet.
  polyfills: [assets/javascripts/iframe-worker.js]

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - offline # so that the site can be read and searched from disk
  - search:
      separator: '[\s\-.,:;=()\[\]]+'
      pipeline: [] # by default, words such as "only" and "on" are dropped, but they are flags too
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: google
            extensions: [docs/docstrings.py]
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true
