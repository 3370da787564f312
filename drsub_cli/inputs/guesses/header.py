"""Find the header of a table, and pick its columns."""

import re
import shlex

from drsub_cli.errors import DrsubError, suggest
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.dialect import TITLE_ROWS, Dialect, has_fractions, is_number

TIME = re.compile(r"(?i)t|ts|(unix|date)?[ _]?time[ _]?(stamp|step)?|date")
_ID_NAME = re.compile(r"(?i).+[ _](id|name)|(?-i:.*[a-z]I[dD])")
_NUMBERED_NAME = re.compile(r"(node|vertex|id|user|name|person|actor)[ _]?(1|a),\1[ _]?(2|b)")


def skip_header(cells: list[list[str]], dialect: Dialect, options: ReadOptions) -> int:
    """Set the header, and return the index of the first row of data."""
    if (index := _named_row(cells, dialect, options)) is not None:
        sure = not _recurs(cells[index], cells[index + 1 :])
    else:
        wide = [i for i, row in enumerate(cells[:TITLE_ROWS]) if sum(map(bool, row)) > 1]
        guesses = [i for i in wide[:3] if _looks_like_header(cells[i], cells[i + 1 :])]
        if guesses and any(is_number(row[0]) for row in cells[: guesses[0]] if row):
            guesses = []  # A title does not start with a number.
        if not guesses and wide and dialect.separator != " " and _is_under_title(cells, wide[0]):
            guesses = wide
        if not guesses and not options.header:
            return 0
        index, sure = (guesses or wide or [0])[0], False
    dialect.header = cells[index]
    if index:
        title = " ".join(cells[0]).strip()
        dialect.doubt(f"skipped '{title:.40}' above the header as a title.", "See --no-header.")
    if not sure and not options.header:
        names = ", ".join(dialect.header)
        dialect.doubt(f"took '{names:.60}' as a header.", "If it is an edge, use --no-header.")
    return index + 1


def _named_row(cells: list[list[str]], dialect: Dialect, options: ReadOptions) -> int | None:
    """Find a row that names the columns, unless it is under what is plainly data."""
    wanted = {name.lower() for name in options.columns or () if not name.isdecimal()}
    for index, row in enumerate(cells[:TITLE_ROWS]):
        if dialect.schema.find(row) or (wanted and wanted <= {cell.lower() for cell in row}):
            return index
        if sum(len(above) == len(row) > 1 for above in cells[: index + 1]) > 2:
            break
    return None


def _is_under_title(cells: list[list[str]], index: int) -> bool:
    words = not any(is_number(cell) for row in cells[: index + 1] for cell in row)
    return 0 < index < len(cells) - 2 and words and not _recurs(cells[index], cells[index + 1 :])


def _looks_like_header(row: list[str], below: list[list[str]]) -> bool:
    if not below:
        return False
    if not row[0] and counts_up(below):  # pandas's index
        return True
    if any(map(is_number, row)) or _recurs(row, below):
        return False
    if stem := _NUMBERED_NAME.fullmatch(",".join(row[:2]).lower()):
        return not any(cell.lower().startswith(stem[1]) for other in below for cell in other[:2])
    if len(row) > 1 and all(map(_ID_NAME.fullmatch, row[:2])):
        return not any(_ID_NAME.fullmatch(cell) for other in below for cell in other[:2])
    columns = [[other[i] for other in below if len(other) > i] for i in range(min(len(row), 3))]
    return any(column and all(map(is_number, column)) for column in columns)


def _recurs(row: list[str], below: list[list[str]]) -> bool:
    return any(set(row[:2]) & set(other[:2]) - {""} for other in below if other != row)


def counts_up(rows: list[list[str]]) -> bool:
    firsts = [row[0] if row else "" for row in rows]
    return all(map(str.isdecimal, firsts)) and len(set(firsts)) == len(firsts)


def pick_columns(dialect: Dialect, options: ReadOptions) -> None:
    header, schema = dialect.header, dialect.schema
    if options.columns:
        dialect.columns, dialect.named = [_find(name, dialect) for name in options.columns], True
        if len(set(dialect.columns)) < len(dialect.columns):
            raise DrsubError(f"cannot give one column two roles. {_choices(dialect)}")
    elif named := schema.find(header):
        dialect.columns, dialect.named = named, True
        for ranked in schema.candidates(header):
            if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
                taken, other = (header[index] for _, index in ranked[:2])
                dialect.doubt(f"took the column '{taken}', and not '{other}'.", "See --columns.")
    else:
        _pick_by_place(dialect)


def _pick_by_place(dialect: Dialect) -> None:
    header, wanted = dialect.header, len(dialect.schema.names)
    filled = {i for row in dialect.sample for i, cell in enumerate(row) if cell}
    skipped, may_be_source = min(filled, default=0), False
    if header[skipped : skipped + 1] in ([""], ["Unnamed: 0"], ["index"]) and len(header) > 2:
        # It is an index, unless that would make an end of a column of fractions.
        may_be_source = not counts_up([row[skipped:] for row in dialect.sample])
        if not (may_be_source and has_fractions(dialect.cells(skipped + 2))):
            skipped += 1
    has_choice = len(header) - skipped > 2
    if has_choice and TIME.fullmatch(header[skipped]):
        skipped += 1
    dialect.columns = list(range(skipped, skipped + wanted))
    if header:
        dialect.columns = dialect.columns[: max(2, dialect.width - skipped)]
    if has_choice or may_be_source:
        names = ", ".join(dialect.title(i) or f"{i + 1}" for i in dialect.columns)
        dialect.doubt(f"read the columns '{names:.60}'.", "For others, use --columns.")
    if wanted > 2 and (second := dialect.title(skipped + 1)).lower() == "weight":
        raise DrsubError(f"has '{second}' where the target should be. {_choices(dialect)}")


def _choices(dialect: Dialect) -> str:
    """List the columns, and show the option that names them, filled in."""
    width = max(dialect.width, *map(len, dialect.sample), 0)
    names = [dialect.title(i) or str(i + 1) for i in range(width)]
    if len(dialect.schema.names) < 3:
        return f"Its columns are {', '.join(names):.300}."
    likely = dialect.schema.find(dialect.header) or sorted(
        range(width), key=lambda i: dialect.title(i).lower() == "weight"
    )
    example = shlex.quote(",".join(names[i] for i in likely[:3]))
    return f"Its columns are {', '.join(names):.300}. Name them, as in --columns {example:.100}."


def _find(name: str, dialect: Dialect) -> int:
    names = [cell.lower() for cell in dialect.header]
    width = max(dialect.width, *map(len, dialect.sample), 0)
    if re.fullmatch(r"[0-9]{1,9}", name) and 1 <= int(name) <= width:
        return int(name) - 1
    if name.lower() in names:
        return names.index(name.lower())
    hints = filter(None, [suggest(name, dialect.header, listed=False), _choices(dialect)])
    raise DrsubError(f"has no column '{name}'. {' '.join(hints)}")
