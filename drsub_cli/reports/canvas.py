"""The base of every figure: matplotlib's settings, fonts for users' text, and saving.

matplotlib is slow to import, so this module imports it only when a figure is drawn.
"""

import io
import os
import sys
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FONT_SIZE = 9.0
_SETTINGS = {
    "font.size": FONT_SIZE,
    "font.family": ["DejaVu Sans"],  # It comes with matplotlib, and has no Chinese or Japanese.
    "pdf.fonttype": 42,  # It keeps text searchable, and journals ask for it.
    "svg.fonttype": "none",
    "svg.hashsalt": "drsub",
}
_UNDATED: dict[str, Any] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
"""The metadata with which a file is the same every time."""
_PREFERRED_FONTS = (
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Micro Hei", "Droid Sans Fallback"),
    *("Microsoft YaHei", "Malgun Gothic", "PingFang SC", "Arial Unicode MS"),
)
_SPACES_AND_JOINERS = "\u00a0\u200c\u200d\u3000"
"""Python does not call them printable, but ordinary names have them."""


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


@contextmanager
def drawing(kind: str, settings: Mapping[str, Any]) -> Iterator[None]:
    """Draw and save figures within this block. A user's matplotlibrc has no say in them.

    `kind` is "png", "pdf" or "svg", and `settings` are matplotlib's rcParams.
    """
    import matplotlib.style

    style = {**_SETTINGS, "savefig.format": kind, **settings}
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of a glyph that the fonts lack, or an empty axis.
        yield


def file_content(figure: "Figure", kind: str) -> bytes:
    """Return the figure as a "png", "pdf" or "svg" file."""
    figure.savefig(content := io.BytesIO(), format=kind, metadata=_UNDATED[kind])
    figure.set_layout_engine("none")  # Laying out is the slow part, and another kind can reuse it.
    return content.getvalue()


def drawable(text: object) -> str:
    """Return a user's text with each character that cannot be drawn spelt out, as \\u674e."""
    missing = add_fonts(text := str(text))
    return "".join(c if _is_visible(c) and c not in missing else ascii(c)[1:-1] for c in text)


def add_fonts(text: str) -> set[str]:
    """Make the fonts that the text needs available to all that is drawn from now on.

    Return the characters that no installed font has.
    """
    from matplotlib import rcParams

    missing = set()
    for character in sorted(c for c in set(text) if _is_visible(c) and not c.isascii()):
        if any(_has(font, character) for font in rcParams["font.family"]):
            continue
        if font := next((name for name in _installed_fonts() if _has(name, character)), None):
            rcParams["font.family"] = [*rcParams["font.family"], font]
            rcParams["pdf.fonttype"] = 3  # Type 42 suits only TrueType, which this may not be.
        elif rcParams["savefig.format"] != "svg":  # An SVG's viewer has fonts of its own.
            missing.add(character)
    return missing


def missing_font_note(characters: Collection[str]) -> str:
    return (
        f"no installed font has {' '.join(sorted(characters)[:5])}, so pictures spell them out. "
        "Install one, such as Noto Sans CJK, or give another name or label."
    )


def _is_visible(character: str) -> bool:
    return character.isprintable() or character in _SPACES_AND_JOINERS


@cache
def _has(font: str, character: str) -> bool:
    from matplotlib.font_manager import FontProperties, findfont, get_font

    try:
        path = findfont(FontProperties(family=[font]))
        return bool(get_font(path).get_char_index(ord(character)))
    except (OSError, RuntimeError):  # A damaged font, or one of bitmaps.
        return False


@cache
def _installed_fonts() -> list[str]:
    """Return their names. matplotlib's own list lacks any that came after its first use."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    for path in sorted(set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(path)
    installed = {font.name for font in fontManager.ttflist}
    regular = {f.name for f in fontManager.ttflist if (f.style, f.weight) == ("normal", 400)}
    others = sorted(name for name in regular if "Last Resort" not in name)  # It draws only boxes.
    return list(dict.fromkeys([*(name for name in _PREFERRED_FONTS if name in installed), *others]))
