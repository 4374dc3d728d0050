site_name: sparkcg
site_description: Which k people should get the new product first?
use_directory_urls: false  # so that the built site opens from a folder, without a server
exclude_docs: "*.py"
extra_css: [site.css]

theme:
  name: material
  font: false  # or every page would fetch fonts from a third party
  features: [navigation.sections, navigation.footer, content.code.copy]

markdown_extensions:
  - pymdownx.highlight: {pygments_lang_class: true}
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            line_length: 80
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Overview: index.md
      - tutorial.md
  - Examples:
      - examples/villages.md
      - examples/business.md
      - examples/history.md
  - Guide:
      - guide/reading.md
      - guide/picking.md
      - guide/choosing.md
      - guide/checking.md
      - guide/campaigns.md
      - guide/field.md
      - guide/time.md
      - guide/measuring.md
      - guide/scale.md
      - guide/clusters.md
      - guide/storage.md
      - guide/upgrading.md
  - Reference:
      - reference/flags.md
      - reference/python.md
      - reference/results.md
      - reference/graphs.md
      - reference/tables.md
  - Background:
      - background/model.md
      - background/algorithms.md
      - background/fitting.md
      - background/spark.md
      - background/paper.md
      - background/benchmarks.md
      - background/glossary.md
  - contributing.md
