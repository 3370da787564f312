"""The tables as LaTeX, ready to paste."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence

from drsub_cli.reports.sweep.tables import NOT_COMPILED, TIMED_OUT, UNPROVEN, Grid, Line

Row = list[str]
"""A row's cells. One with no cell is a rule, and one with a single cell spans the table."""

_TEXT_WIDTH = 345  # points, as in the class `article`
_LEAST_SCALE = 0.75
"""A table is shrunk to fit the line by no more than about this."""
_MOST_ROWS = 42
_MAY_LACK_GRAPHICX = r"\providecommand{\resizebox}[3]{#3}"
_SHRINK_TO_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
_WITHIN_A_FLOAT = [
    "",
    "% Within a table of your own, this file adds no float, caption or label.",
    r"\begingroup\ifcsname @captype\endcsname",
    r"\renewenvironment{table}[1][]{\def\caption##1{}\def\label##1{}}{\par}\fi",
]
"""Floats cannot be nested, and papers that use the bare tabulars of 0.3.0 wrap the file in one."""

_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
        """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho
        varsigma sigma tau upsilon varphi chi psi omega
        Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega""".split(),  # noqa: SIM905
        strict=True,
    )
)
_LIKE_LATIN = str.maketrans("οΑΒΕΖΗΙΚΜΝΟΡΤΧ", "oABEZHIKMNOPTX")
_ESCAPES = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    **{mark: "{" + mark + "}" for mark in "[]*"},  # These could join a \\ before them.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
}
_MARKS = {"": "", UNPROVEN: r"$^\dagger$", TIMED_OUT: r"$^\ddagger$", NOT_COMPILED: "$^*$"}
_SYMBOLS = re.compile(
    r"(?<![\u0370-\u03ff\u1f00-\u1fff])[Α-ω]{1,2}(?![\u0370-\u03ff\u1f00-\u1fff])"
)
"""A Greek letter or two, and not a word."""
_BEYOND_PDFLATEX = re.compile(r"[^\x00-\u017e–—‘’“”…€]|[ĦħĸĿŀŉŦŧ]")


def latex(grids: Sequence[Grid], name: str = "results") -> str:
    """Return a `table` with a caption for each grid. Their labels start with tab:NAME."""
    lines, name = [], re.sub(r"[^A-Za-z0-9]+", "-", name)
    is_turned = _is_better_turned(grids)
    for grid in grids:
        label = f"tab:{name}-{grid.measure.replace('_', '-')}{'-ratio' if grid.baseline else ''}"
        for number, rows in enumerate(_pages(grid, is_turned=is_turned)):
            caption = _text(grid.caption).replace("±", r"$\pm$").replace("≤", r"$\le$")
            lines += ["", r"\begin{table}[tp]", r"\centering\small", _MAY_LACK_GRAPHICX]
            if number:
                lines.append(rf"\caption{{{_text(grid.title)}, continued.}}")
            else:
                lines += [rf"\caption{{{caption}}}", rf"\label{{{label}}}"]
            lines += [r"\medskip", r"\setlength{\tabcolsep}{4pt}", _SHRINK_TO_FIT]
            lines += [rf"\begin{{tabular}}{{l{'r' * (max(map(len, rows)) - 1)}}}"]
            lines += [*_tabular_lines(rows), r"\end{tabular}}"]
            for footnote in grid.footnotes:
                text = _MARKS[footnote[0]] + footnote[1:]
                lines.append(rf"\par\smallskip{{\footnotesize {text}}}")
            lines.append(r"\end{table}")
    body = "\n".join([*_WITHIN_A_FLOAT, *lines, r"\endgroup"]) + "\n"
    return "".join(f"% {need}\n" for need in _needs(body)) + body


def _is_better_turned(grids: Sequence[Grid]) -> bool:
    """Say whether the algorithms should be the columns, since as rows they are too wide."""

    def widest(*, is_turned: bool) -> float:
        return max(_width(table) for grid in grids for table in _tables(grid, is_turned=is_turned))

    return widest(is_turned=False) > max(_TEXT_WIDTH, widest(is_turned=True))


def _tables(grid: Grid, *, is_turned: bool) -> Iterator[list[Row]]:
    """Yield the rows of each block, with the row of headings first."""
    headings = [_heading(text, grid.across.is_numeric) for text in grid.headings(powers=True)]
    across = "$B$" if grid.across.name == "B" else _text(grid.across.name)
    for block in grid.blocks():
        rows = _cells(grid, block)
        if is_turned:
            yield _transposed([[_text(grid.across.title), *headings], *rows])
        else:
            yield [["Algorithm", *(_equation(across, each) for each in headings)], *rows]


def _pages(grid: Grid, *, is_turned: bool) -> list[list[Row]]:
    """Return the rows of each page that the grid takes. Columns that do not fit go on below."""
    pages: list[list[Row]] = [[]]
    header = None
    for block, table in zip(grid.blocks(), _tables(grid, is_turned=is_turned), strict=True):
        for top, *body in _wrapped(_aligned(table)):
            for start in range(0, len(body), _MOST_ROWS):
                part = body[start : start + _MOST_ROWS]
                if pages[-1] and len(pages[-1]) + len(part) > _MOST_ROWS:
                    pages.append([])
                if top != header or not pages[-1]:
                    pages[-1] += [[], header := top]
                pages[-1] += [[], [rf"\emph{{{_text(block[0].heading)}}}"], *part]
    return pages


def _cells(grid: Grid, block: list[Line]) -> list[Row]:
    """Return a row for each line: its label, and then its cells."""
    rows = []
    for line, cells in grid.written(block).items():
        rows.append([_label(line)])
        for mean, spread, is_best, mark in cells:
            number = re.sub("^-", "$-$", mean).replace("–", "--")
            number = rf"\textbf{{{number}}}" if is_best else number
            rows[-1].append(number + (spread and rf" $\pm$ {spread}") + _MARKS[mark])
    return rows


def _aligned(rows: list[Row]) -> list[Row]:
    """Pad cells with invisible text, so that the means line up whatever spread follows them."""
    columns = _transposed(rows)
    for column in columns[1:]:
        spreads = ["".join(re.findall(r"\\pm\$ ([\d.,e+-]+)", cell)) for cell in column]
        longest = max(spreads, key=len)
        for index, spread in enumerate(spreads[1:], start=1):
            if len(spread) < len(longest):
                padding = longest[: -len(spread)] if spread else rf"~$\pm$~{longest}"
                column[index] += rf"\phantom{{{padding}}}"
    return _transposed(columns)


def _transposed(rows: list[Row]) -> list[Row]:
    return [list(column) for column in zip(*rows, strict=True)]


def _width(rows: list[Row]) -> float:
    """Return about how many points wide the rows are, in a small font."""
    columns = (
        [re.sub(r"\\[a-z]+|[{}$^]", "", cell) for cell in each] for each in _transposed(rows)
    )
    return sum(4.6 * max(map(len, column)) + 8 for column in columns)


def _wrapped(rows: list[Row]) -> list[list[Row]]:
    """Split the columns evenly into as few tables as are narrow enough. Each keeps the first."""
    count = len(rows[0]) - 1
    for size in dict.fromkeys(math.ceil(count / parts) for parts in range(1, count + 1)):
        starts = range(1, count + 1, size)
        tables = [[[row[0], *row[start : start + size]] for row in rows] for start in starts]
        if max(map(_width, tables)) <= _TEXT_WIDTH / _LEAST_SCALE:
            break
    return tables


def _tabular_lines(rows: list[Row]) -> Iterator[str]:
    count = max(map(len, rows))
    for index, row in enumerate(rows):
        if not row:
            yield r"\midrule" if index else r"\toprule"
        elif len(row) == 1:
            yield rf"\multicolumn{{{count}}}{{l}}{{{row[0]}}} \\"
        else:
            yield " & ".join(row) + r" \\"
    yield r"\bottomrule"


def needs_xelatex(text: str) -> bool:
    return "XeLaTeX" in text.partition("\n\n")[0]


def _needs(body: str) -> list[str]:
    """Return a sentence for each package or engine that this text needs."""
    needs = [r"Needs \usepackage{booktabs}. With \usepackage{graphicx}, it shrinks to fit."]
    beyond = set(_BEYOND_PDFLATEX.findall(body))
    wide = {letter for letter in beyond if unicodedata.east_asian_width(letter) in "WF"}
    if beyond:
        needs.append("Needs XeLaTeX, as pdfLaTeX lacks some letters of these names.")
    elif not body.isascii():
        needs.append(r"Under pdfLaTeX, needs \usepackage[T1]{fontenc}.")
    if wide:
        needs.append(r"Needs \usepackage{xeCJK}. For Japanese or Korean, set its font too.")
    if beyond - wide:
        needs.append(
            r"Needs a font that has them, such as \usepackage{fontspec}\setmainfont{DejaVu Serif}."
        )
    return needs


def _heading(text: str, is_number: bool) -> str:
    """Typeset one of `Grid.headings`."""
    if not is_number:
        return _text(text)
    number = re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^\1\2", text).removeprefix(r"1 \cdot ")
    return "$" + re.sub(r"\^(-?\d+)", r"^{\1}", number).replace(",", "{,}") + "$"


def _equation(name: str, heading: str) -> str:
    return f"{name} $= {heading[1:]}" if heading.startswith("$") else f"{name} = {heading}"


def _label(line: Line) -> str:
    head, subscript, tail = line.split_label
    below = subscript and rf"\textsubscript{{{subscript}}}"
    return " ".join(filter(None, [_text(head) + below, _text(tail)]))


def _one_line(text: str) -> str:
    printable = (mark if mark.isprintable() else " " for mark in text)
    return " ".join(unicodedata.normalize("NFC", "".join(printable)).split())


def _text(text: str) -> str:
    """Return a user's text, escaped so that LaTeX prints it as it is."""
    escaped = "".join(_ESCAPES.get(mark, mark) for mark in _one_line(text))
    return _SYMBOLS.sub(_as_symbols, re.sub("-(?=-)", "-{}", escaped))


def _as_symbols(found: re.Match[str]) -> str:
    letters = found[0].translate(_LIKE_LATIN)
    return "".join(rf"\ensuremath{{\{_GREEK[c]}}}" if c in _GREEK else c for c in letters)
