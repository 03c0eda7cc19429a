# `make docs` builds the site. hooks.py adds the pages and the navigation.
site_name: hodgeflow
docs_dir: static
site_dir: ../../site
hooks: [hooks.py]

# The site opens from its files, so it loads nothing from elsewhere and has no search.
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [highlight.css, site.css]

strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: "#"
      # The anchors that a Git host gives to headings.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - mkdocstrings:
      handlers:
        python:
          paths: [../../workflow]
          options:
            extensions: ["reference.py:Links"]
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_", "^__call__$"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            show_attribute_values: false
