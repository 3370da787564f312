"""A page to draw on, measured in points."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from drsub_cli.arrays import Reals
from drsub_cli.reports.canvas import FONT_SIZE, add_fonts, drawable

INK, MUTED, FAINT = "#1f2933", "#616e7c", "#cbd2d9"
GRID_LINE = "#eef1f4"
RISE, CUT = "#1b7a5a", "#b3362b"
STYLE = {
    "text.parse_math": False,
    "text.color": INK,
    "axes.edgecolor": FAINT,
    "axes.labelcolor": MUTED,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "savefig.dpi": 160,
}


class Sheet:
    """Make one within `canvas.drawing(kind, STYLE)`."""

    def __init__(self, width: float, height: float) -> None:
        self.figure = Figure(figsize=(width / 72, height / 72))
        self.missing_characters: set[str] = set()
        """Those of its text that no installed font has."""
        self._width, self._height = width, height

    def axes(self, left: float, bottom: float, width: float, height: float) -> Axes:
        across, up = self._width, self._height
        return self.figure.add_axes((left / across, bottom / up, width / across, height / up))

    def overlay(self, box: Reals) -> Axes:
        """Return bare axes that count points from the box's lower left corner."""
        axes = self.axes(*box)
        axes.set(xlim=(0, box[2]), ylim=(0, box[3]))
        axes.set_axis_off()
        return axes

    def write(self, x: float, y: float, text: str, **style: Any) -> None:
        self.figure.text(x / self._width, y / self._height, text, **style)

    def measure(self, text: str, size: float = FONT_SIZE) -> Reals:
        """Return the width and the height."""
        width = text_to_path.get_text_width_height_descent(text, FontProperties(size=size), False)
        return np.array([width[0], 1.1 * size])

    def fit(self, given: object, width: float, size: float = FONT_SIZE) -> str:
        """Return a user's text ready to draw. If it is too wide, "…" replaces its middle."""
        text = str(given)
        text = text if len(text) <= 400 else text[:200] + text[-200:]
        self.missing_characters |= add_fonts(text)
        shown = text = drawable(text)
        kept = len(text)
        while kept > 2 and (needed := self.measure(shown, size)[0]) > width:
            kept = max(2, min(kept - 1, int(kept * width / needed)))
            shown = f"{text[: kept - kept // 2]}…{text[-(kept // 2) :]}"
        return shown
