"""The column of bars beside an answer's picture: its top elements, its groups and its budgets."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.cm import ScalarMappable

from drsub_cli.reports.answer.allocation import Account, Allocation
from drsub_cli.reports.answer.plan_changes import change_texts, with_units
from drsub_cli.reports.answer.sheet import CUT, FAINT, INK, MUTED, RISE, Sheet
from drsub_cli.reports.numbers import money, value_text
from drsub_cli.solving.ranking import Pick

_ROW, _GAP = 17.0, 32.0  # points
_MOST_ACCOUNTS = 20


class Bars(NamedTuple):
    """A titled list, with a name, a bar and a figure on each row."""

    title: str
    names: Sequence[Any]
    figures: Sequence[str]
    lengths: Sequence[float]
    colours: Any
    budgets: Sequence[float] = ()
    """The lengths of pale bars behind the others."""
    planned: Sequence[float] = ()
    """Where a tick crosses each bar."""
    footer: str | None = None

    @property
    def height(self) -> float:
        return 6 + _ROW * len(self.names) + (13 if self.footer else 0) + _GAP


def top_bars(allocation: Allocation, colours: ScalarMappable, most: int) -> Bars:
    if not (top := allocation.top(most)):
        return Bars(f"No {allocation.noun[0]} gets a unit.", [], [], [], [])
    accounts, spends = [allocation.of_element(e) for e in top], allocation.spends[top]
    figures = money([each.spent for each in accounts])
    if allocation.is_in_money:
        figures = [
            with_units(text, f"{a.units:,}") for text, a in zip(figures, accounts, strict=True)
        ]
    title = f"{'Spend on' if allocation.is_in_money else 'Units of'} the top {allocation.noun[1]}"
    names, footer = [each.name for each in accounts], allocation.rest(len(top))
    return Bars(title, names, figures, spends.tolist(), colours.to_rgba(spends), footer=footer)


def gain_bars(allocation: Allocation, picks: Sequence[Pick]) -> Bars:
    """Return a bar for what each of the first picks adds to those above it."""
    names, gains = [allocation.elements[pick.element] for pick in picks], [p.gain for p in picks]
    more = np.count_nonzero(allocation.x) - len(picks)
    title, footer = f"What each {allocation.noun[0]} adds", f"And {more:,} more." if more else None
    return Bars(title, names, [value_text(gain) for gain in gains], gains, MUTED, footer=footer)


def change_bars(allocation: Allocation, most: int) -> Bars:
    moved = sorted(allocation.largest_changes(most), key=lambda e: -allocation.changes[e])
    changes, names = allocation.changes[moved].tolist(), [allocation.elements[e] for e in moved]
    colours = [RISE if change > 0 else CUT for change in changes]
    figures = change_texts(allocation, moved)
    return Bars("Largest changes from the plan", names, figures, changes, colours)


def account_bars(allocation: Allocation, hues: Sequence[str]) -> list[Bars]:
    """Return the bars of the groups, and those of the total and the named limits, if any."""
    found, limits = [], allocation.limits
    if groups := allocation.of_groups(_MOST_ACCOUNTS):
        colours = [*hues, *[MUTED] * (len(groups) - len(hues))]
        found.append(_against_budgets("Spent in each group", groups, colours, [1] * len(groups)))
    accounts = allocation.of_limits(_MOST_ACCOUNTS)
    hidden = sum(each.kind == "limit" for each in limits.budgets) - len(accounts)
    if limits.total is not None:
        accounts.insert(0, allocation.of_budget(limits.budget("total")))
    if accounts:  # Each may have a measure of its own, so each has its own scale.
        scales = [each.budget or each.planned or 1 for each in accounts]
        bars = _against_budgets("Spent of each budget", accounts, MUTED, scales)
        found.append(
            bars._replace(footer=f"{hidden:,} more have more to spare." if hidden else None)
        )
    if found and allocation.plan is not None:
        footer = " ".join(filter(None, [found[-1].footer, "A tick shows the plan."]))
        found[-1] = found[-1]._replace(footer=footer)
    return found


def _against_budgets(
    title: str, accounts: list[Account], colours: Any, scales: Sequence[float]
) -> Bars:
    spent, budgets = [each.spent for each in accounts], [each.budget for each in accounts]
    pairs = zip(money(spent), money(budgets), strict=True)
    scaled = list(zip(accounts, scales, strict=True))
    return Bars(
        title=title,
        names=[each.name for each in accounts],
        figures=[f"{cost} of {budget}" if budget else cost for cost, budget in pairs],
        lengths=[each.spent / scale for each, scale in scaled],
        colours=colours,
        budgets=[(each.budget or 0) / scale for each, scale in scaled],
        planned=[each.planned / scale for each, scale in scaled if each.planned is not None],
    )


def draw_bars(sheet: Sheet, bars: Bars, left: float, right: float, top: float) -> None:
    sheet.write(left, top, bars.title, size=10.5)
    if not bars.names:
        return
    figures = [sheet.fit(figure, 150) for figure in bars.figures]
    end = right - max(sheet.measure(figure)[0] for figure in figures) - 8
    names = [sheet.fit(name, min(120, end - left - 45)) for name in bars.names]
    start = left + max(sheet.measure(name)[0] for name in names) + 8
    for row, (name, figure) in enumerate(zip(names, figures, strict=True)):
        baseline = top - 9 - _ROW * (row + 0.5)
        sheet.write(left, baseline, name)
        sheet.write(right, baseline, figure, ha="right")
    rows, bottom = np.arange(len(names)), top - 6 - _ROW * len(names)
    axes = sheet.axes(start, bottom, end - start, _ROW * len(names))
    if bars.budgets:
        axes.barh(rows, bars.budgets, 0.68, color=FAINT)
    axes.barh(rows, bars.lengths, 0.68, color=bars.colours)
    if bars.planned:
        axes.vlines(bars.planned, rows - 0.45, rows + 0.45, INK, linewidth=1.2, clip_on=False)
    ends = [0, *bars.lengths, *bars.budgets, *bars.planned]
    axes.set(xlim=(min(ends), max(ends) if any(ends) else 1), ylim=(len(names) - 0.5, -0.5))
    axes.set_axis_off()
    if bars.footer:
        sheet.write(left, bottom - 13, sheet.fit(bars.footer, right - left, 8), color=MUTED, size=8)
