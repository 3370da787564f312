"""The scales and ticks of a figure's axes. Each has at least four ticks, in one notation."""

import math
import re
import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from matplotlib import ticker
from matplotlib.axes import Axes

from drsub_cli.reports.sweep.charts.panels import literal
from drsub_cli.reports.sweep.tables import Grid
from drsub_cli.sweeps.axes import Axis, shown
from drsub_cli.sweeps.figure_options import require_positive

_LEAST_TICKS = 4
_MOST_DECADES = {"x": 6, "y": 9}
_DIGITS_PER_INCH = 12.5
_INCHES_BESIDE_A_PANEL = 1.05


def is_measure_log(grid: Grid, scale: str | None, *, along_log: bool = False) -> bool:
    """Say whether the grid's numbers get a log scale. It is one choice for all the panels.

    Unless `scale` says, they get one if a linear scale would hide most of them. Value against a
    budget stays linear unless the budget's scale is logarithmic too (`along_log`).
    """
    if scale == "log":
        for line, cells in grid.lines.items():
            for at, cell in cells.items():
                where = f"{line.label} on {line.heading} at {grid.across.name} = {shown(at)}"
                require_positive(cell.mean, "yscale", f"{where} has")
    if scale is not None:
        return scale == "log"
    spans, has_zero = [], False
    for panel in grid.blocks():
        means = [cell.mean for line in panel for cell in grid.lines[line].values()]
        if min(means, default=0) < 0:
            return False
        has_zero |= 0 in means
        spans += [max(means) / min(filter(None, means))] if any(means) else []
    if not grid.is_effort:
        return min(spans, default=1) >= 200 and (along_log or not grid.across.is_budget)
    return max(spans, default=1) >= (1000 if has_zero else 10)


def are_columns_log(across: Axis, scale: str | None) -> bool:
    """Unless `scale` says, choose the scale on which the columns stand more evenly.

    A budget's is linear, since a log scale draws diminishing returns as an S.
    """
    if not across.is_numeric:
        return False
    columns: list[Any] = across.values
    if scale == "log":
        require_positive(columns[0], "xscale", f"{across.name} has the value")
    if scale is not None:
        return scale == "log"
    positive = [column for column in columns if column > 0]
    if across.is_budget or columns[0] < 0 or positive[-1] < 9.99 * positive[0]:
        return False
    return _widest_gap(list(map(math.log, positive))) <= _widest_gap(positive)


def _widest_gap(numbers: Sequence[float]) -> float:
    """Return the largest gap's share of the whole range."""
    return max(b - a for a, b in pairwise(numbers)) / (numbers[-1] - numbers[0])


def set_names(axes: Axes, names: Sequence[Any]) -> None:
    """Put names on the x axis, at 0, 1, 2 and so on. They are turned if they would touch."""
    axes.set_xlim(-0.5, len(names) - 0.5)
    places, texts = range(len(names)), [literal(shown(name)) for name in names]
    wrapped = [textwrap.fill(text, max(8, int(_room(axes)) // len(names))) for text in texts]
    if _stay_apart(axes, places, wrapped):
        axes.set_xticks(places, wrapped)
    else:
        axes.set_xticks(places, [textwrap.fill(text, 40) for text in texts], rotation=90)


def set_scale(
    axes: Axes, name: str, numbers: Sequence[float], *, is_log: bool, prefer_numbers: bool = False
) -> None:
    """Set the scale and the ticks of the axis "x" or "y", once its `numbers` have been drawn.

    With `prefer_numbers`, they are the ticks themselves, if there are enough and they fit.
    """
    axis = axes.xaxis if name == "x" else axes.yaxis
    positive = [number for number in numbers if number > 0]
    is_log = is_log and bool(positive)
    least_decade = 0.0
    if is_log and len(positive) < len(numbers):  # Linear up to the first decade, to show a 0.
        least_decade = 10.0 ** math.floor(math.log10(min(positive)))
        getattr(axes, f"set_{name}scale")("symlog", linthresh=least_decade)
    elif is_log:
        getattr(axes, f"set_{name}scale")("log")
    axes.autoscale_view()
    low, high = map(float, axis.get_view_interval())
    if high - low < 1e-9 * abs(high):  # The numbers differ only by rounding.
        low, high = low - 0.05 * abs(low), high + 0.05 * abs(high)
    if is_log and name == "y" and low > 0 and len(decades := _decades(low, high)) == 3:
        # A fourth power of ten reads better than ticks between three, so show the nearer one.
        if low / decades[0] < decades[-1] / high:
            low = decades[0] / 10
        else:
            high = decades[-1] * 10
    axes.set(**{f"{name}lim": (low, high)})

    ticks = _log_ticks(max(low, least_decade), high, _MOST_DECADES[name]) if is_log else []
    if ticks and low <= 0:
        ticks = [0, *ticks] if len(ticks) < 4 or ticks[0] > least_decade else [0, *ticks[1:]]
    if len(ticks) < _LEAST_TICKS:
        ticks = _even_ticks(low, high, 5 if name == "x" else 6, numbers)
    if prefer_numbers and len(numbers) >= _LEAST_TICKS:
        ticks = list(numbers) if _stay_apart(axes, numbers, _labels(numbers, is_log)) else ticks
    if name == "x" and not is_log and not _stay_apart(axes, ticks, _labels(ticks, is_log)):
        ticks = _even_ticks(low, high, 3, numbers)
    labels = _labels(ticks, is_log)
    is_crowded = name == "x" and not _stay_apart(axes, ticks, labels)
    axis.set_ticks(ticks, labels, rotation=90 if is_crowded else 0)
    axis.set_minor_locator(ticker.NullLocator())


def _even_ticks(low: float, high: float, bins: int, numbers: Sequence[float]) -> list[float]:
    is_whole = all(isinstance(number, int) for number in numbers)
    steps = [1, 2, 2.5, 5, 10] if bins < 5 else [1, 2, 5, 10]
    locator = ticker.MaxNLocator(bins, steps=steps, integer=is_whole, min_n_ticks=_LEAST_TICKS)
    return [float(tick) for tick in locator.tick_values(low, high) if low <= tick <= high]


def _decades(low: float, high: float) -> list[float]:
    powers = range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
    return [float(f"1e{power}") for power in powers]


def _log_ticks(low: float, high: float, most: int) -> list[float]:
    """Return the powers of ten in the range. If they are too few, add round multiples of them."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for factors in ((1,), (1, 3), (1, 2, 5)):
        candidates = (float(f"{factor}e{power}") for power in powers for factor in factors)
        if len(ticks := [tick for tick in candidates if low <= tick <= high]) >= _LEAST_TICKS:
            break
    return ticks[:: math.ceil(len(ticks) / most) or 1]


def _labels(ticks: Sequence[float], is_log: bool) -> list[str]:
    """Write all the ticks in full, or all with powers of ten where that is much shorter."""
    step = min(b - a for a, b in pairwise(ticks))
    exact = [float(f"{tick:.12g}") if abs(tick) > 1e-9 * step else 0.0 for tick in ticks]
    decimals = [next(d for d in range(330) if round(tick, d) == tick) for tick in exact]
    full = [
        f"{tick:,.{own if is_log else max(decimals)}f}".replace("-", "−")
        for tick, own in zip(exact, decimals, strict=True)
    ]
    parts = [f"{tick:.11e}".split("e") for tick in exact if tick]
    factors = [f"{float(factor):.12g}" for factor, _ in parts]
    are_powers = set(factors) == {"1"}
    if max(map(len, full)) <= (6 if are_powers else 6 + max(map(len, factors))):
        return full
    written = (
        rf"$\mathregular{{{'' if are_powers else factor + '{×}'}10^{{{int(power)}}}}}$"
        for factor, (_, power) in zip(factors, parts, strict=True)
    )
    return [next(written) if tick else "0" for tick in exact]


def _room(axes: Axes) -> float:
    """Return about how many digits fit along the x axis."""
    place, figure = axes.get_subplotspec(), axes.get_figure()
    assert place and figure
    inches = figure.bbox.width / figure.dpi / place.get_gridspec().ncols
    return float(max(inches - _INCHES_BESIDE_A_PANEL, 0.5) * _DIGITS_PER_INCH)


def _stay_apart(axes: Axes, ticks: Sequence[float], labels: Sequence[str]) -> bool:
    """Say whether these labels of the x axis leave a gap between each other."""
    low, high, *places = axes.xaxis.get_transform().transform([*axes.get_xlim(), *ticks])
    gaps = [(b - a) / (high - low) * _room(axes) for a, b in pairwise(places)]
    widths = [max(map(_width, label.splitlines()), default=0) + 0.4 for label in labels]
    return all(gap >= (u + v) / 2 for gap, (u, v) in zip(gaps, pairwise(widths), strict=True))


def _width(label: str) -> float:
    """Return about how many digits wide a label is."""
    visible = re.sub(r"\\mathregular|[${}^]", "", label)
    return len(visible) - 0.5 * len(re.findall("[,.]", visible))
