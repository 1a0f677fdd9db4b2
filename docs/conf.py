"""Sphinx's settings. The site's source is the repository's root, so that one link works both there and on GitHub."""

project = "smelterplan"
root_doc = "docs/index"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "data/*/README.md"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 4
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
# Pygments has no lexer for CSV.
suppress_warnings = ["misc.highlighting_failure"]
html_theme_options = {"page_width": "1200px"}
