"""The picture of an answer: the network or its degrees, the top vertices, and the groups."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from scipy.sparse import issparse

from drsub_cli.errors import note
from drsub_cli.labelled.network import Network
from drsub_cli.labelled.rows import Rows
from drsub_cli.problems.origin import Input
from drsub_cli.reports.answer.allocation import Account, Allocation, money
from drsub_cli.reports.answer.degree_panel import draw_degrees, draw_in_order
from drsub_cli.reports.answer.network_panel import draw_network
from drsub_cli.reports.answer.rows_panel import draw_rows
from drsub_cli.reports.answer.sheet import FAINT, MUTED, STYLE, Sheet
from drsub_cli.reports.canvas import drawing, file_content, missing_font_note

_MOST_VERTICES, _MOST_EDGES = 400, 2000
"""Past either, a drawing of the network is a ball of wool."""
_WIDTH, _HEIGHT, _MARGIN = 820.0, 500.0, 22.0
_SIDE = 580.0  # where the column of bars starts
_TOP = _HEIGHT - 88
_ROW = 17.0
_HUES = ("#2f6fb3", "#2a9d6f", "#8a5cc2", "#b08a2e", "#21a3b8", "#c2589b", "#7a9a2a")
"""The groups'. With more groups than these, none has a colour."""


class Captions(NamedTuple):
    result: str
    model: str
    degree: str
    """What `Allocation.degrees` are."""
    plan: str = ""


class Change(NamedTuple):
    name: object
    planned: int
    units: int


def picture(
    given: Input, allocation: Allocation, captions: Captions, changes: list[Change], kind: str
) -> bytes:
    """Return the content of a "png", "pdf" or "svg" file."""
    warm = matplotlib.colormaps["YlOrRd"](np.linspace(0.15, 0.92, 256))
    colours = ScalarMappable(Normalize(0, max(int(allocation.x.max()), 1)), ListedColormap(warm))
    box = np.array([_MARGIN, _MARGIN, _SIDE - 2 * _MARGIN, _TOP - _MARGIN + 10])
    groups = sorted(allocation.limits.members, key=str)
    hues = dict(zip(groups, _HUES, strict=False)) if len(groups) <= len(_HUES) else {}
    with drawing(kind, STYLE):
        sheet = Sheet(_WIDTH, _HEIGHT)
        _head(sheet, given.name, allocation, captions)
        if isinstance(given, Rows) and _can_project(given, allocation):
            draw_rows(sheet, box, given.dense(), allocation, colours)
        elif not isinstance(given, Network):
            draw_in_order(sheet, box, allocation, colours)
        elif len(given.labels) <= _MOST_VERTICES and given.edges <= _MOST_EDGES:
            draw_network(sheet, box, given, allocation, colours, hues)
            key = "Size and colour show units. A white vertex gets none."
            if len(allocation.x) < len(given.labels):
                key += " A grey one is a target."
            if hues:
                key += " A halo shows a group."
            sheet.write(_MARGIN, 10, key, color=MUTED, size=8)
        else:
            draw_degrees(sheet, box, allocation, colours, captions.degree)
        accounts = allocation.accounts(len(_HUES))
        most = 10 if accounts else 20
        if changes:
            bottom = _changes(sheet, changes[:most])
        else:
            bottom = _top_vertices(sheet, allocation, colours, most)
        if accounts:
            _groups(sheet, bottom - 32, accounts, list(hues.values()))
        content = file_content(sheet.figure, kind)
    if sheet.missing_characters:
        note(missing_font_note(sheet.missing_characters))
    return content


def _can_project(rows: Rows, allocation: Allocation) -> bool:
    """Say whether the elements are the rows, of a matrix that is dense or can be made so."""
    height, width = rows.values.shape
    return height == len(allocation.x) and (not issparse(rows.values) or height * width <= 2**27)


def _head(sheet: Sheet, name: str, allocation: Allocation, captions: Captions) -> None:
    width = _WIDTH - 2 * _MARGIN
    title = f"{sheet.fit(name, 260, 16)}: {allocation.summary()}"
    sheet.write(_MARGIN, _HEIGHT - 30, title, size=16)
    sheet.write(_MARGIN, _HEIGHT - 48, sheet.fit(captions.result, width, 11), size=11)
    if captions.plan:
        sheet.write(_MARGIN, _HEIGHT - 62, sheet.fit(captions.plan, width, 11), size=11)
    last = _HEIGHT - (75 if captions.plan else 63)
    sheet.write(_MARGIN, last, sheet.fit(captions.model, width), color=MUTED)


def _changes(sheet: Sheet, changes: list[Change]) -> float:
    """Return how far down it reaches."""
    top, steps = _TOP - 8, np.array([each.units - each.planned for each in changes], dtype=float)
    figures = [f"{each.planned:,} → {each.units:,}" for each in changes]
    axes = _rows(sheet, top, "Largest changes from the plan", [c.name for c in changes], figures)
    fills = ["#b10026" if step > 0 else MUTED for step in steps]
    axes.barh(range(len(steps)), steps, 0.68, color=fills)
    axes.axvline(0, color=FAINT, linewidth=0.8)
    axes.set_xlim(min(steps.min(), 0), max(steps.max(), 0))
    return top - _ROW * len(steps) - 6


def _top_vertices(
    sheet: Sheet, allocation: Allocation, colours: ScalarMappable, most: int
) -> float:
    """Return how far down it reaches."""
    if not (top := allocation.top(most)):
        sheet.write(_SIDE, _TOP, f"No {allocation.noun[0]} gets a unit.", color=MUTED)
        return _TOP
    units = allocation.x[top]
    names, figures = [allocation.elements[e] for e in top], [f"{each:,}" for each in units]
    axes = _rows(sheet, _TOP, f"Units of the top {allocation.noun[1]}", names, figures)
    axes.barh(range(len(top)), units / units[0], 0.68, color=colours.to_rgba(units))
    bottom = _TOP - _ROW * len(top) - 6
    if rest := allocation.rest(len(top)):
        bottom -= 13
        sheet.write(_SIDE, bottom, sheet.fit(rest, _WIDTH - _SIDE - 8, 8), color=MUTED, size=8)
    return bottom


def _groups(sheet: Sheet, top: float, accounts: list[Account], hues: list[str]) -> None:
    spent, budgets = [each.spent for each in accounts], [each.budget for each in accounts]
    figures = [
        f"{cost} of {budget}" if budget else cost
        for cost, budget in zip(money(spent), money(budgets), strict=True)
    ]
    names = [account.name for account in accounts]
    axes = _rows(sheet, top, "Spent in each group", names, figures)
    allowed = np.array([budget or 0 for budget in budgets], dtype=float)
    longest = max(*spent, *allowed) or 1
    axes.barh(range(len(names)), allowed / longest, 0.68, color=FAINT)
    fills = hues + [MUTED] * (len(names) - len(hues))
    axes.barh(range(len(names)), np.array(spent, dtype=float) / longest, 0.68, color=fills)


def _rows(sheet: Sheet, top: float, title: str, names: Sequence[Any], figures: list[str]) -> Axes:
    """Write a name and a figure on each row. Return the axes between them, for bars up to 1."""
    sheet.write(_SIDE, top, title, size=10.5)
    right = _WIDTH - _MARGIN
    figures = [sheet.fit(figure, 125) for figure in figures]
    end = right - max(sheet.measure(figure)[0] for figure in figures) - 8
    texts = [sheet.fit(name, min(100, end - _SIDE - 35)) for name in names]
    start = _SIDE + max(sheet.measure(text)[0] for text in texts) + 8
    for row, (text, figure) in enumerate(zip(texts, figures, strict=True)):
        baseline = top - 9 - _ROW * (row + 0.5)
        sheet.write(_SIDE, baseline, text)
        sheet.write(right, baseline, figure, ha="right")
    axes = sheet.axes(start, top - 6 - _ROW * len(names), end - start, _ROW * len(names))
    axes.set(xlim=(0, 1), ylim=(len(names) - 0.5, -0.5))
    axes.set_axis_off()
    return axes
