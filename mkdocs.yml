site_name: fairpick
site_dir: build/site
use_directory_urls: false  # so that it opens from a folder
strict: true
validation: { omitted_files: warn, anchors: warn, unrecognized_links: warn, absolute_links: warn }
theme: { name: readthedocs, highlightjs: false }  # which would be loaded from the network
extra_css: [site.css]
markdown_extensions:
  - toc: { permalink: true }
  - pymdownx.highlight: { noclasses: true }
  - pymdownx.superfences
nav:
  - index.md
  - quickstart.md
  - Tutorials:
      - tutorials/wind.md
      - tutorials/plants.md
      - tutorials/ads.md
      - tutorials/votes.md
      - tutorials/housing.md
      - tutorials/features.md
  - How to:
      - how-to/workbench.md
      - how-to/places.md
      - how-to/tables.md
      - how-to/goals.md
      - how-to/rules.md
      - how-to/burdens.md
      - how-to/groups.md
      - how-to/compare.md
      - how-to/curves.md
      - how-to/explain.md
      - how-to/lottery.md
      - how-to/report.md
      - how-to/save.md
      - how-to/time.md
      - how-to/python.md
      - how-to/cluster.md
  - Concepts:
      - concepts/model.md
      - concepts/evidence.md
      - concepts/performance.md
      - concepts/new-data.md
      - concepts/methods.md
      - concepts/algorithms.md
      - concepts/paper.md
      - concepts/architecture.md
  - Reference:
      - reference/commands.md
      - reference/options.md
      - reference/python.md
      - reference/studies.md
      - reference/measures.md
      - reference/expressions.md
      - reference/formats.md
      - reference/results.md
      - reference/certificates.md
