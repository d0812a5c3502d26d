"""Make Ctrl-C reach Python as a KeyboardInterrupt, whichever reticulate has started it."""

from __future__ import annotations

import contextlib
import ctypes
import signal
from collections.abc import Iterator


@contextlib.contextmanager
def taken_by_python() -> Iterator[None]:
    """Older reticulate runs R code on an interrupt. R may take it there, and leave Python a blank error."""
    in_python = signal.getsignal(signal.SIGINT)
    if getattr(in_python, "__module__", None) != "rpytools.signals":
        yield
        return
    # Beneath its handler in Python, reticulate has one in C that tells R. signal() replaces both.
    set_in_c = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(
        ("PyOS_setsig", ctypes.pythonapi)
    )
    in_c = set_in_c(signal.SIGINT, signal.SIG_IGN)
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        yield
    finally:
        signal.signal(signal.SIGINT, in_python)
        set_in_c(signal.SIGINT, in_c)
