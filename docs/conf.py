"""Sphinx's settings. `make docs` builds the site."""

import sys
from pathlib import Path

from fleet_env import __version__

sys.path.append(str(Path(__file__).parent / "_site"))

project = html_title = "fleet-env"
release = __version__
copyright = "The fleet-env contributors"

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "command_reference",
]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the notebook is stored with its output, and a test runs it

default_role = "literal"  # docstrings mark code as Markdown does
autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints = "none"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_static_path = ["_site/static"]
html_css_files = ["manual.css"]
html_copy_source = False
