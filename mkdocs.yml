# `mkdocs build --strict` writes the manual to site/. It loads nothing from the network.
site_name: gaitvid
use_directory_urls: false
hooks: [docs/site_files.py]

theme:
  name: readthedocs
  highlightjs: false # It would come from a CDN.

validation:
  anchors: warn
  unrecognized_links: warn

markdown_extensions:
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            filters: ["!^_"]
            members_order: __all__
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_heading: true
            show_source: false
