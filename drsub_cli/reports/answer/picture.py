"""The picture of an answer: captions, a large panel that suits the input, and a column of bars."""

import textwrap
from collections.abc import Hashable, Iterable
from itertools import islice
from typing import NamedTuple

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from scipy.sparse import issparse

from drsub_cli.arrays import Reals
from drsub_cli.errors import note
from drsub_cli.labelled.network import Network
from drsub_cli.labelled.rows import Rows
from drsub_cli.problems.origin import Input
from drsub_cli.reports.answer.allocation import Allocation
from drsub_cli.reports.answer.degree_panel import draw_degrees, draw_in_order
from drsub_cli.reports.answer.network_panel import draw_network
from drsub_cli.reports.answer.plan_panel import draw_moves
from drsub_cli.reports.answer.rows_panel import draw_rows
from drsub_cli.reports.answer.sheet import MUTED, STYLE, Sheet
from drsub_cli.reports.answer.side_panel import (
    account_bars,
    change_bars,
    draw_bars,
    gain_bars,
    top_bars,
)
from drsub_cli.reports.canvas import drawing, file_content, missing_font_note
from drsub_cli.solving.ranking import Pick

_MOST_VERTICES, _MOST_EDGES = 400, 2000
"""Past either, a drawing of the network is too dense to read."""
_WIDTH, _LEAST_HEIGHT, _MARGIN = 880.0, 500.0, 22.0  # points
_SIDE = 580.0  # where the column of bars starts
_HUES = ("#2f6fb3", "#2a9d6f", "#8a5cc2", "#b08a2e", "#21a3b8", "#c2589b", "#7a9a2a")
"""The groups' colours. With more groups than these, none has one."""


class Captions(NamedTuple):
    sentences: list[str]
    """What the answer earns, and how it compares with the plan."""
    model: str
    degree: str
    """What `Allocation.degrees` are called."""

    @property
    def model_lines(self) -> list[str]:
        return textwrap.wrap(self.model, 165, max_lines=3, placeholder=" …")


def picture(
    given: Input, allocation: Allocation, captions: Captions, kind: str, picks: Iterable[Pick] = ()
) -> bytes:
    """Return the content of a "png", "pdf" or "svg" file. Any `picks` are listed in their order."""
    warm = matplotlib.colormaps["YlOrRd"](np.linspace(0.15, 0.92, 256))
    colours = ScalarMappable(Normalize(0, allocation.spends.max() or 1), ListedColormap(warm))
    groups = sorted(allocation.limits.members, key=str)
    hues = dict(zip(groups, _HUES, strict=False)) if len(groups) <= len(_HUES) else {}
    has_changes = allocation.plan is not None and bool(allocation.changes.any())
    # A small network keeps the large panel, unless most of it would be targets that get nothing.
    shows_moves = has_changes and not (_is_small(given) and len(given.labels) == len(allocation.x))

    accounts = account_bars(allocation, list(hues.values()))
    most = 10 if sum(len(each.names) for each in accounts) > 1 else 16
    if has_changes and not shows_moves:
        side = [change_bars(allocation, most), *accounts]
    elif first := list(islice(picks, most)):
        side = [gain_bars(allocation, first), *accounts]
    else:
        side = [top_bars(allocation, colours, most), *accounts]
    head_height = 63 + 14 * len(captions.sentences) + 11 * len(captions.model_lines)
    height = max(_LEAST_HEIGHT, head_height + sum(bars.height for bars in side) - 10)
    top = height - head_height
    box = np.array([_MARGIN, _MARGIN, _SIDE - 2 * _MARGIN, top - _MARGIN + 10])

    with drawing(kind, STYLE):
        sheet = Sheet(_WIDTH, height)
        _write_captions(sheet, height, given.name, allocation, captions)
        if shows_moves:
            draw_moves(sheet, box, allocation)
        else:
            _draw_input(sheet, box, given, allocation, colours, hues, captions.degree)
        for bars in side:
            draw_bars(sheet, bars, left=_SIDE, right=_WIDTH - _MARGIN, top=top)
            top -= bars.height
        content = file_content(sheet.figure, kind)
    if sheet.missing_characters:
        note(missing_font_note(sheet.missing_characters))
    return content


def _draw_input(
    sheet: Sheet,
    box: Reals,
    given: Input,
    allocation: Allocation,
    colours: ScalarMappable,
    hues: dict[Hashable, str],
    degree_title: str,
) -> None:
    if isinstance(given, Rows) and _can_project(given, allocation):
        draw_rows(sheet, box, given.dense(), allocation, colours)
    elif not isinstance(given, Network):
        draw_in_order(sheet, box, allocation, colours)
    elif not _is_small(given):
        draw_degrees(sheet, box, allocation, colours, degree_title)
    else:
        draw_network(sheet, box, given, allocation, colours, hues)
        key = f"Size and colour show {allocation.measure}. A white vertex gets none."
        if len(allocation.x) < len(given.labels):
            key += " A grey one is a target."
        if hues:
            key += " A halo shows a group."
        sheet.write(_MARGIN, 10, key, color=MUTED, size=8)


def _is_small(given: Input) -> bool:
    is_network = isinstance(given, Network) and given.edges <= _MOST_EDGES
    return is_network and len(given.labels) <= _MOST_VERTICES


def _can_project(rows: Rows, allocation: Allocation) -> bool:
    """Say whether the elements are the rows, of a matrix that is dense or can be made so."""
    height, width = rows.values.shape
    return height == len(allocation.x) and (not issparse(rows.values) or height * width <= 2**27)


def _write_captions(
    sheet: Sheet, top: float, name: str, allocation: Allocation, captions: Captions
) -> None:
    width, baseline = _WIDTH - 2 * _MARGIN, top - 48
    sheet.write(_MARGIN, top - 30, f"{sheet.fit(name, 260, 16)}: {allocation.summary()}", size=16)
    for sentence in captions.sentences:
        sheet.write(_MARGIN, baseline, sheet.fit(sentence, width, 11), size=11)
        baseline -= 14
    for line in captions.model_lines:
        sheet.write(_MARGIN, baseline - 1, sheet.fit(line, width), color=MUTED)
        baseline -= 11
