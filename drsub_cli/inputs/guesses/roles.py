"""Tell which column of a table of vertices holds what."""

import re
import shlex
from collections.abc import Container
from dataclasses import replace

from drsub_cli.errors import DrsubError, suggest
from drsub_cli.inputs.guesses.detect import detect
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.dialect import Dialect, Schema, is_number, plain
from drsub_cli.inputs.tables.text import Text

_VERTEX = "(vertex|node)(?:id|name)?|(id)|(label|name|user)"
_CAP = "(caps?)|(b|capacity|limit|max|budget|units)"
_ROLES = {"vertex": _VERTEX, "cap": _CAP, "cost": "(costs?)", "group": "(groups?)"}
_ONLY_WHEN_ASKED = {
    "p": "(p)|(chances?|prob|probability)",
    "value": "(values?)|(worth)",
    "min": "(min)|(minimums?)",
}
_SAVE = "To be safe, save it as UTF-8 CSV with the header"
CAPS = Schema((_VERTEX, _CAP), f"{_SAVE} vertex,cap and labels in quotes.")
_RUN = rf"((?!(?:{_VERTEX}|costs?|groups?|unnamed0|\d+e?\d*)$).+)"
PLAN = Schema((_VERTEX, f"(units?|plan)|{_RUN}"), "To be sure of the column, give --plan-column.")
PLAN_IN_SPEND = Schema((_VERTEX, f"(spen[dt].*|.*spen[dt]|plan)|{_RUN}"), PLAN.advice)


def vertex_table(options: ReadOptions) -> Schema:
    """Return the schema by which its sheet and its header are known."""
    given = {role: plain(name) for role, name in options.vertex_columns or ()}
    vertex = f"({name})" if (name := given.pop("vertex", "")) else _VERTEX
    names = [*given.values(), *map(plain, options.other_columns)]
    others = [f"({name})" for name in names if name] + [_CAP, "(costs?)|(groups?)"]
    return Schema((vertex, "|".join(others)), f"{_SAVE} vertex,cap,cost,group.", gaps=True)


def detect_roles(text: Text, known: Container[str]) -> tuple[Dialect, dict[str, int]]:
    """Return the dialect, whose first column names the vertices, and each other role's column."""
    given = dict(text.options.vertex_columns or ())
    options = replace(text.options, header=True, columns=tuple(given.values()))
    dialect = detect(replace(text, options=options))
    if not dialect.header:
        raise DrsubError("has no rows. It needs a header, such as vertex,cost.")
    columns = dict(zip(given, dialect.columns, strict=False))
    is_numbered = "vertex" in given and all(map(str.isdecimal, given.values()))
    if is_numbered and dialect.title(columns["vertex"]) in known:
        dialect = detect(replace(text, options=replace(options, header=False)))
    others = _read_by_others(dialect, options)
    ranked = Schema(tuple(_ROLES.values())).candidates(dialect.header)
    for role, names in zip(_ROLES, ranked, strict=True):
        free = [index for _, index in names if index not in columns.values()]
        # A column that a limit reads is not guessed to be the cap, as 'budget' would be.
        free = [i for i in free if i not in others or plain(dialect.title(i)).startswith(role)]
        if free:
            columns.setdefault(role, free[0])
    if "vertex" not in columns or len({*columns.values(), *others}) < 2:
        raise DrsubError(_lacking(dialect, columns, known))
    dialect.columns = list(dict.fromkeys([columns["vertex"], *columns.values(), *others]))
    cap = dialect.title(columns["cap"]) if "cap" in columns.keys() - given.keys() else "cap"
    if not cap.lower().startswith("cap"):
        dialect.notes.append(f"took the column '{cap}' as the cap. If it is not, rename it.")
    if ignored := [i for i in _unused(dialect, columns) if i not in others]:
        listed = ", ".join(f"'{dialect.title(i):.40}'" for i in ignored)
        advice = "--vertex-columns gives a column a role."
        if likely := _likely_roles(dialect, columns):
            named = {role: columns[role] for role in given} | likely
            titles = {role: dialect.title(i) or str(i + 1) for role, i in named.items()}
            advice = f"To read {' and '.join(likely)} too, use {_option(titles)}."
        dialect.notes.append(
            f"ignored the column{'s' if ignored[1:] else ''} {listed:.200}. "
            f"{_misspelt(dialect, columns)}{advice}"
        )
    return dialect, {role: index for role, index in columns.items() if role != "vertex"}


def _read_by_others(dialect: Dialect, options: ReadOptions) -> list[int]:
    names = {name.strip().lower() for name in options.other_columns}
    return [i for i, title in enumerate(dialect.header) if names & {title.lower(), str(i + 1)}]


def _unused(dialect: Dialect, columns: dict[str, int]) -> list[int]:
    named = [i for i, name in enumerate(dialect.header) if name not in ("", "Unnamed: 0")]
    return [i for i in named if i not in columns.values()]


def _likely_roles(dialect: Dialect, columns: dict[str, int]) -> dict[str, int]:
    """Return the unused columns that are named like a role which is read only when asked for."""
    unused = _unused(dialect, columns)
    ranked = Schema(tuple(_ONLY_WHEN_ASKED.values())).candidates(dialect.header)
    likely = {}
    for role, names in zip(_ONLY_WHEN_ASKED, ranked, strict=True):
        if role not in columns and (free := [index for _, index in names if index in unused]):
            likely[role] = free[0]
    return likely


def _option(titles: dict[str, str]) -> str:
    roles = ",".join(f"{role}={title:.40}" for role, title in titles.items())
    return f"--vertex-columns {shlex.quote(roles)}"


def _misspelt(dialect: Dialect, columns: dict[str, int]) -> str:
    """Ask for a close likeness, as a column can have any name: CPM is no misspelt cap."""
    missing = [role for role in _ROLES if role not in columns]
    titles = map(dialect.title, _unused(dialect, columns))
    hints = (suggest(title, missing, listed=False, cutoff=0.75) for title in titles)
    return next((f"{hint} " for hint in hints if hint), "")


def _lacking(dialect: Dialect, columns: dict[str, int], known: Container[str]) -> str:
    """List the columns, and fill the option in with the likeliest."""
    fact = "needs a header that names 'vertex' and any of 'cap', 'cost' and 'group'."
    hint = _misspelt(dialect, columns)
    places = range(max(dialect.width, *(i + 1 for i in dialect.columns)))
    is_data = any(name in known for name in dialect.header)
    names = [str(i + 1) if is_data else dialect.title(i) or str(i + 1) for i in places]
    likeliest = max(places, key=lambda i: sum(cell in known for cell in dialect.cells(i)))
    columns = {"vertex": likeliest} | columns | _likely_roles(dialect, columns)
    spare = [i for i in _unused(dialect, columns) if not re.fullmatch(_VERTEX, plain(names[i]))]
    if len(columns) < 2 and spare:
        cells = [cell for cell in dialect.cells(spare[0]) or dialect.header[spare[0] :] if cell]
        columns["cost" if all(map(is_number, cells)) else "group"] = spare[0]
    option = _option({role: names[i] for role, i in columns.items()})
    return (
        f"{fact} {hint}Its columns are {', '.join(dialect.header):.300}. Rename them, or give "
        f"their roles, as in {option}."
    )


def detect_pairs(text: Text, known: Container[str]) -> Dialect:
    """A table of vertex and units has no options, but the labels settle what they would."""
    dialect = detect(text)
    if dialect.header and not dialect.named and dialect.header[0] in known:
        return detect(replace(text, options=replace(text.options, header=False)))
    first = dialect.sample[0][0] if dialect.sample and dialect.sample[0] else ""
    if not dialect.header and first not in known and first.partition(" ")[0] in known:
        return detect(replace(text, options=replace(text.options, separator=" ")))
    return dialect


def detect_column(text: Text, known: Container[str], column: str) -> Dialect:
    """Return a dialect whose two columns are that of the vertices and the one that is named.

    The vertices' is the one that --vertex-columns names if the file has it, or else one with a
    title such as 'vertex', or else the one with most labels.
    """
    dialect = detect(replace(text, options=replace(text.options, header=True, columns=(column,))))
    if not dialect.header:
        raise DrsubError(f"has no rows. It needs a header, such as vertex,{column}.")
    at, given = dialect.columns[0], dict(text.options.vertex_columns or ()).get("vertex", "")

    def likelihood(i: int) -> tuple[bool, bool, bool, int]:
        title, labels = dialect.title(i), sum(cell in known for cell in dialect.cells(i))
        is_given = given.lower() in (title.lower(), str(i + 1)) and bool(given)
        return labels > 0, is_given, bool(re.fullmatch(_VERTEX, plain(title))), labels

    if not (others := [i for i in range(len(dialect.header)) if i != at]):
        raise DrsubError(f"has only the column '{column}'. It needs one that names the vertices.")
    dialect.columns = [max(others, key=likelihood), at]
    return dialect
