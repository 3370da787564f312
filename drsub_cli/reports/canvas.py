"""matplotlib, ready to draw files whatever the environment and whatever the script of a name."""

import os
import sys
from contextlib import suppress
from functools import cache
from typing import Any

FONT = "DejaVu Sans"
"""It comes with matplotlib, and has no Chinese, Japanese or Korean."""
UNDATED: dict[str, Any] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
"""The metadata with which a file is the same every time."""
_PREFERRED = (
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


def font_for(mark: str) -> str | None:
    """Return an installed font that has this character."""
    return next((name for name in _families() if has(name, mark)), None)


def has(family: str, mark: str) -> bool:
    from matplotlib.font_manager import FontProperties, findfont, get_font

    try:
        return bool(get_font(findfont(FontProperties(family=[family]))).get_char_index(ord(mark)))
    except (OSError, RuntimeError):  # A damaged font, or one of bitmaps.
        return False


@cache
def _families() -> list[str]:
    """Return the installed fonts. matplotlib's own list lacks any that came after its first use."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    for path in sorted(set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(path)
    installed = {font.name for font in fontManager.ttflist}
    regular = {f.name for f in fontManager.ttflist if (f.style, f.weight) == ("normal", 400)}
    others = sorted(name for name in regular if "Last Resort" not in name)  # It draws only boxes.
    return list(dict.fromkeys([*(name for name in _PREFERRED if name in installed), *others]))
