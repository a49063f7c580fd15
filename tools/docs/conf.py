"""Sphinx's settings."""

import re
from typing import Any

from sphinx.application import Sphinx

import ondelet

project = "Ondelet"
release = ondelet.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
smartquotes = False  # It would turn --force into a dash.
myst_heading_anchors = 4

default_role = "py:obj"
add_module_names = False
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autosummary_generate = False
toc_object_entries_show_parents = "hide"
maximum_signature_line_length = 2000
napoleon_use_param = False
napoleon_use_ivar = True
napoleon_use_rtype = False

html_theme = "furo"
html_title = f"Ondelet {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_favicon = "static/icon.svg"
html_copy_source = False
html_show_copyright = False
html_domain_indices = False


def _from_the_package(app: Sphinx, env: Any, node: Any, content: Any) -> Any:
    """Docstrings name `dwt` and `methods.choices` as users do, wherever they stand themselves."""
    if node.get("refdomain") != "py":
        return None
    target = f"ondelet.{node['reftarget']}"
    return env.get_domain("py").resolve_xref(env, node["refdoc"], app.builder, "obj", target, node, content)


def _with_dashes(app: Sphinx, what: str, name: str, value: Any, options: Any, lines: list[str]) -> None:
    """Napoleon puts two hyphens after an argument's name, and leaves them to the smart quotes."""
    lines[:] = [re.sub(r" --( |$)", r" –\1", line) for line in lines]


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", _with_dashes, priority=600)
    app.connect("missing-reference", _from_the_package)
