"""A page to draw on, measured in points, on which users' text stays text in any script."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from drsub_cli.arrays import Reals
from drsub_cli.reports.canvas import FONT, UNDATED, font_for, has

INK, MUTED, FAINT = "#1f2933", "#616e7c", "#cbd2d9"
SIZE = 9.0
_STYLE = {
    "font.size": SIZE,
    "text.parse_math": False,
    "text.color": INK,
    "axes.edgecolor": FAINT,
    "axes.labelcolor": MUTED,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "savefig.dpi": 160,
    "svg.fonttype": "none",
    "svg.hashsalt": "drsub",
}


class Sheet:
    def __init__(self, width: float, height: float, kind: str) -> None:
        self.figure = Figure(figsize=(width / 72, height / 72))
        self.unwritable: set[str] = set()
        """The characters that no installed font has. They are spelt out, as \\u674e."""
        self._size, self._kind, self._fonts = np.array([width, height]), kind, [FONT]

    def axes(self, left: float, bottom: float, width: float, height: float) -> Axes:
        across, up = self._size
        return self.figure.add_axes((left / across, bottom / up, width / across, height / up))

    def overlay(self, box: Reals) -> Axes:
        """Return bare axes that count points from the box's lower left corner."""
        axes = self.axes(*box)
        axes.set(xlim=(0, box[2]), ylim=(0, box[3]))
        axes.set_axis_off()
        return axes

    def write(self, x: float, y: float, text: str, **style: Any) -> None:
        self.figure.text(x / self._size[0], y / self._size[1], text, **style)

    def measure(self, text: str, size: float = SIZE) -> Reals:
        """Return the width and the height."""
        width = text_to_path.get_text_width_height_descent(text, FontProperties(size=size), False)
        return np.array([width[0], 1.1 * size])

    def fit(self, given: object, width: float, size: float = SIZE) -> str:
        """Make a user's text ready to draw. If it is too wide, its middle goes."""
        text = str(given)
        text = text if len(text) <= 400 else text[:200] + text[-200:]
        text = "".join(mark if self._can_write(mark) else ascii(mark)[1:-1] for mark in text)
        shown, kept = text, len(text)
        while kept > 2 and (needed := self.measure(shown, size)[0]) > width:
            kept = max(2, min(kept - 1, int(kept * width / needed)))
            shown = f"{text[: kept - kept // 2]}…{text[-(kept // 2) :]}"
        return shown

    def saved(self) -> bytes:
        # Type 42 keeps text searchable, but suits only TrueType, which another font may not be.
        matplotlib.rcParams["pdf.fonttype"] = 42 if len(self._fonts) == 1 else 3
        file = io.BytesIO()
        self.figure.savefig(file, format=self._kind, metadata=UNDATED[self._kind])
        return file.getvalue()

    def _can_write(self, mark: str) -> bool:
        """Take on one more font, if that is what it needs."""
        if not mark.isprintable() and mark not in "\u00a0\u200c\u200d\u3000":
            return False
        if mark.isascii() or any(has(name, mark) for name in self._fonts):
            return True
        if mark not in self.unwritable and (name := font_for(mark)):
            self._fonts.append(name)
            matplotlib.rcParams["font.family"] = [*self._fonts, "sans-serif"]
            return True
        if self._kind == "svg":  # Its viewer has fonts of its own.
            return True
        self.unwritable.add(mark)
        return False


@contextmanager
def new_sheet(width: float, height: float, kind: str) -> Iterator[Sheet]:
    """A user's matplotlibrc has no say. `kind` is "png", "pdf" or "svg"."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield Sheet(width, height, kind)
