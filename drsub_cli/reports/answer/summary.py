"""The runs of a command side by side, and what is proven of them."""

import math
from collections.abc import Iterator
from fractions import Fraction

from drsub_cli.reports.answer.answer import Answer, Block, Columns, best_method, best_of
from drsub_cli.reports.numbers import money, value_text


def summary(answers: list[Answer]) -> Iterator[Block]:
    costs = money([answer.record["spent_cost"] for answer in answers])
    rows = [_row(answer, cost) for answer, cost in zip(answers, costs, strict=True)]
    yield Columns({title: [row.get(title, "") for row in rows] for title in rows[0]})
    if remarks := list(_remarks(answers)):
        yield from ["", *remarks]


def _row(answer: Answer, cost: str) -> dict[str, str]:
    record = answer.record
    row = {"Algorithm": answer.label, "Value": value_text(answer.value)}
    if answer.full_value is not None:
        row["Full value"] = value_text(answer.full_value)
    if answer.run.limit_options.is_budgeted:
        row["Spent"] = cost
    row["Oracle calls"] = f"{record['oracle_calls']:,}"
    if record["evaluations"] is not None:
        row["Evaluations"] = f"{record['evaluations']:,}"
    row["Seconds"] = f"{record['seconds']:.3f}" + ("*" if answer.is_plain else "")
    row["Guarantee"] = "none" if record["guarantee"] is None else _ratio(record["guarantee"])
    if answer.bound is not None:
        row["Of optimal"] = f"≥ {answer.share}" if answer.share else "a loss"
    if answer.is_optimal:
        row["Of optimal"] = "100%"
    if answer.is_plan:
        unsaid = ["Oracle calls", "Seconds", "Guarantee"]
        row |= dict.fromkeys(unsaid if answer.is_feasible else [*unsaid, "Of optimal"], "")
    return row


def _ratio(ratio: float) -> str:
    fraction = Fraction(ratio).limit_denominator(10)
    return str(fraction) if float(fraction) == ratio else f"{math.floor(ratio * 1000) / 1000:g}"


def _about_target(best: Answer) -> Iterator[str]:
    spent, least = best.record["spent_cost"], best.least_total
    target = f"{best.run.limit_options.target:,.10g}"
    yield f"{best.label} reaches the target of {target} by spending {money([spent])[0]}."
    if least is not None and least >= spent:
        yield "No answer reaches it for less, and that is proven."
    elif least is not None:
        shown = math.floor(least * 100) / 100 if least >= 1 else least  # Down, as it is a promise.
        yield f"Any answer that reaches it must spend at least {shown:,.12g}."


def _remarks(answers: list[Answer]) -> Iterator[str]:
    if any(answer.is_plain and not answer.run.method.source for answer in answers):
        yield "* Plain Python, wholly or partly. --compile always gives seconds to compare."
    elif any(answer.is_plain for answer in answers):
        yield "* Plain Python, so its seconds are not those of compiled code."
    for why in dict.fromkeys(answer.unproven for answer in answers if answer.unproven):
        who = ", ".join(answer.label for answer in answers if answer.unproven == why)
        yield f"No guarantee for {who}: {why}."
    if shift := max(answer.record["guarantee_shift"] for answer in answers):
        yield f"f can be negative, so the guarantee is for f + {value_text(shift)}."
    best = best_of(answers)
    if best.full_value is not None:
        yield "Full value is the score with every similarity."
        yield (
            "Value, and any guarantee, bound or proof, is of the sparse objective. That proves "
            "nothing about rows that were no candidates."
        )
    if best.run.limit_options.target is not None:
        yield from _about_target(best_method(answers))
    elif best.is_optimal:
        yield f"The optimum{best.scope} is {value_text(best.value)}, and that is proven."
    elif best.bound is not None:
        claim = f": {best.label} is at least {best.share} of optimal" if best.share else ""
        yield f"Upper bound {value_text(best.bound)}{best.scope}{claim}."
