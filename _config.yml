title: Functional Time Series
author: The ftslib developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, runs, "**/runs", dist, tests, benchmarks, scripts]

execute:
  execute_notebooks: cache  # filled by scripts/book/execution.py
  # Notebooks are shown with their stored output; `make reproduce` reruns them.
  exclude_patterns: ["notebooks/*"]
  timeout: 300
  allow_errors: false
  run_in_temp: false
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath, substitution]

bibtex_bibfiles:
  - book/bib/sources.bib
  - book/bib/foundations.bib
  - book/bib/volatility.bib
  - book/bib/forecasters.bib
  - book/bib/noisy_curves.bib
  - book/bib/diagnostics.bib
  - book/bib/bayesian.bib
  - book/bib/further.bib

# Name it, as https://github.com/OWNER/NAME, and the pages get buttons for Binder and Colab.
repository:
  url: ""
  branch: main

html:
  home_page_in_navbar: true

latex:
  use_jupyterbook_latex: false  # scripts/pdf/ lays out the PDF

sphinx:
  recursive_update: true  # or html_theme_options would discard the repository
  local_extensions:
    scripts.course.downloads: .
  config:
    # The whole list, to leave out sphinx-thebe: it loads its script twice, an error on every page.
    extensions:
      - jupyter_book
      - myst_nb
      - scripts.book.execution
      - scripts.book.gallery
      - scripts.book.launching
      - scripts.book.slimming
      - scripts.book.wrapping
      - scripts.course.downloads
      - scripts.pdf.extension
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx-mathjax-offline
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_multitoc_numbering
      - sphinx_proof
      - sphinx_togglebutton
      - sphinxcontrib.bibtex
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_reference_style: author_year
    html_context: {default_mode: auto}  # unset, it logs an error on a first visit
    html_css_files: [book.css, slider.css]
    html_js_files: [fitting.js, slider.js]
    html_static_path: [book/_static]
    html_theme_options:
      navbar_persistent: []  # the theme would draw a second search box
      use_download_button: true
    myst_heading_anchors: 3
    # The usual style for attributes garbles a line that names two of them.
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
