"""matplotlib, ready to draw files whatever the environment and whatever the script of a name."""

import os
import sys
from contextlib import suppress

_FALLBACK_FONTS = (
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Micro Hei", "Droid Sans Fallback"),
    *("Microsoft YaHei", "Malgun Gothic", "PingFang SC", "Arial Unicode MS"),
)


def load_matplotlib() -> None:
    """Call this before anything imports matplotlib.

    Jupyter passes its MPLBACKEND on to commands whose own environment may lack that backend, and
    then the import fails. Drawing to a file needs no backend.
    """
    backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):  # Where it does exist, a notebook's own plots need it.
            matplotlib.rcParams["backend"] = backend


def fonts() -> list[str]:
    """Return a `font.family`. matplotlib's own font has no Chinese, Japanese or Korean."""
    from matplotlib.font_manager import fontManager

    installed = {font.name for font in fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]
