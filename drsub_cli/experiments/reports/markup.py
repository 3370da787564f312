"""The tables as Markdown and LaTeX, ready to paste."""

import re
from collections.abc import Sequence

from drsub_cli.experiments.reports.tables import Grid
from drsub_cli.values import power_of_ten

_LATEX = {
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


def markdown(grids: Sequence[Grid], preface: Sequence[str], figures: Sequence[str]) -> str:
    parts = ["# Results", *map(_as_markdown, preface)]
    for grid in grids:
        parts.append(f"## {grid.title}")
        for heading, block in grid.blocks().items():
            rows = [["Algorithm", *(f"{grid.across} = {column:,}" for column in grid.columns)]]
            rows.append([":--", *["--:"] * len(grid.columns)])
            for algorithm, cells in grid.written(block).items():
                rows.append([algorithm])
                for mean, spread, best in cells:
                    rows[-1].append((f"**{mean}**" if best else mean) + (spread and f" ± {spread}"))
            parts.append(f"### {_as_markdown(heading)}")
            parts.append("\n".join(f"| {' | '.join(row)} |" for row in rows))
    parts += [f"![{name.replace('_', ' ')}]({name}.png)" for name in figures]
    return "\n\n".join(parts) + "\n"


def latex(grids: Sequence[Grid]) -> str:
    lines = [r"% Needs \usepackage{booktabs}."]
    for grid in grids:
        caps = [
            re.sub(r"\^(\d+)", r"^{\1}", power_of_ten(cap)).replace(",", "{,}")
            for cap in grid.columns
        ]
        lines += ["", f"% {grid.title}", rf"\begin{{tabular}}{{l{'r' * len(caps)}}}", r"\toprule"]
        across = grid.across.replace("B", "$B$")
        lines.append(" & ".join(["Algorithm", *(f"{across} $= {cap}$" for cap in caps)]) + r" \\")
        for heading, block in grid.blocks().items():
            title = rf"\emph{{{_as_latex(heading)}}}"
            lines += [r"\midrule", rf"\multicolumn{{{len(caps) + 1}}}{{l}}{{{title}}} \\"]
            for algorithm, cells in grid.written(block).items():
                row = [re.sub(r"_(.+)", r"\\textsubscript{\1}", algorithm)]
                for mean, spread, best in cells:
                    number = re.sub("^-", "$-$", mean).replace("–", "--")
                    number = rf"\textbf{{{number}}}" if best else number
                    row.append(number + (spread and rf" $\pm$ {spread}"))
                lines.append(" & ".join(row) + r" \\")
        lines += [r"\bottomrule", r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def _as_markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|#$~&!]", r"\\\g<0>", " ".join(text.split()))


def _as_latex(text: str) -> str:
    return re.sub(
        "-(?=-)", "-{}", "".join(_LATEX.get(mark, mark) for mark in " ".join(text.split()))
    )
