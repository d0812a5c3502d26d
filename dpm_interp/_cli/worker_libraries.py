"""Importing this module loads all that a worker needs, to fit and to draw."""

from .preloading import without_collecting

with without_collecting():
    from matplotlib.backends import backend_agg, backend_pdf, backend_svg  # noqa: F401

    from .._report import page  # noqa: F401
    from .._selection import stages  # noqa: F401
