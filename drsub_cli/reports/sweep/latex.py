"""The tables as LaTeX, ready to paste."""

import re
import unicodedata
from collections.abc import Sequence

from drsub_cli.reports.sweep.tables import TIMED_OUT, UNPROVEN, Grid, Line
from drsub_cli.sweeps.axes import Value, shown
from drsub_cli.values import power_of_ten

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
_MARKS = {"": "", UNPROVEN: r"$^\dagger$", TIMED_OUT: r"$^\ddagger$"}
_SYMBOLS = re.compile(
    r"(?<![\u0370-\u03ff\u1f00-\u1fff])[Α-ω]{1,2}(?![\u0370-\u03ff\u1f00-\u1fff])"
)
"""A Greek letter or two, and not a word."""
_BEYOND_PDFLATEX = re.compile(r"[^\x00-\u017e–—‘’“”…€]|[ĦħĸĿŀŉŦŧ]")


def latex(grids: Sequence[Grid]) -> str:
    lines = []
    for grid in grids:
        across = "$B$" if grid.across.name == "B" else _text(grid.across.name)
        headings = [f"{across} {_equals(column)}" for column in grid.columns]
        lines += ["", f"% {_one_line(grid.title)}"]
        lines += [rf"\begin{{tabular}}{{l{'r' * len(headings)}}}", r"\toprule"]
        lines.append(" & ".join(["Algorithm", *headings]) + r" \\")
        for block in grid.blocks():
            title = rf"\emph{{{_text(block[0].heading)}}}"
            lines += [r"\midrule", rf"\multicolumn{{{len(headings) + 1}}}{{l}}{{{title}}} \\"]
            for line, cells in grid.written(block).items():
                row = [_label(line)]
                for mean, spread, best, mark in cells:
                    number = re.sub("^-", "$-$", mean).replace("–", "--")
                    number = rf"\textbf{{{number}}}" if best else number
                    row.append(number + (spread and rf" $\pm$ {spread}") + _MARKS[mark])
                lines.append(" & ".join(row) + r" \\")
        lines.append(r"\bottomrule")
        for footnote in grid.footnotes:
            text = _MARKS[footnote[0]] + footnote[1:]
            lines.append(rf"\multicolumn{{{len(headings) + 1}}}{{l}}{{\footnotesize {text}}} \\")
        lines.append(r"\end{tabular}")
    body = "\n".join(lines) + "\n"
    return "".join(f"% {need}\n" for need in _needs(re.sub(r"(?m)^%.*", "", body))) + body


def needs_xelatex(text: str) -> bool:
    return "XeLaTeX" in text.partition("\n\n")[0]


def _needs(body: str) -> list[str]:
    """Return a sentence for each package or engine that this text needs."""
    needs = [r"Needs \usepackage{booktabs}."]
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


def _equals(column: Value) -> str:
    if isinstance(column, str):
        return f"= {_text(column)}"
    number = power_of_ten(column) if isinstance(column, int) else shown(column)
    number = re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^\1\2", number).removeprefix(r"1 \cdot ")
    number = re.sub(r"\^(-?\d+)", r"^{\1}", number).replace(",", "{,}")
    return f"$= {number}$"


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
