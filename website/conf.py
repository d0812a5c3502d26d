"""Sphinx's settings. Nothing here may fetch from the network, when the site is built or viewed."""

from dpm_interp import __version__

project, release = "dpm-interp", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]

myst_heading_anchors = 4
myst_enable_extensions = ["html_image"]

default_role = "code"
add_module_names = False
autodoc_typehints = "none"
autosummary_generate = False
napoleon_google_docstring = False
# Types are written for people, as in "array of shape (n,)", so their words are not made links.
napoleon_use_param = napoleon_use_rtype = False
napoleon_custom_sections = [("Attributes", "params_style")]

html_theme = "furo"
html_title = f"dpm-interp {release}"
html_show_copyright = html_show_sourcelink = html_copy_source = False
html_static_path = ["static"]
html_css_files = ["site.css"]
