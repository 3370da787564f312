"""GRAPH, and the options that overrule the reader's guesses."""

from typing import TYPE_CHECKING, Any

import click

from drsub_cli.cli import screen
from drsub_cli.cli.option import FILE, option, together
from drsub_cli.inputs.options import FORMATS, ROLES, ReadOptions

if TYPE_CHECKING:
    from drsub_cli.labelled.network import Network

graph_argument = click.argument("graph", type=FILE)
max_size = option(
    "--max-size", default="1GB", metavar="SIZE", help="The most that a file may unpack to."
)
options = together(
    option("--format", metavar="NAME", help=f"One of {', '.join(FORMATS)}."),
    click.option("--header/--no-header", default=None, help="Whether the first row names columns."),
    option(
        "--columns", metavar="S,T[,W]", help="Source, target and weight: names, or numbers from 1."
    ),
    option("--separator", metavar="MARK", help="tab, comma, semicolon, space, or a character."),
    option("--decimal", metavar="MARK", help="The decimal mark of weights: point or comma."),
    option("--encoding", metavar="NAME", help="Such as utf-8 or cp1250."),
    click.option("--comments/--no-comments", default=None, help="Whether # and % start comments."),
    option("--sheet", metavar="NAME", help="The sheet of a workbook, or matrix of a .mat or .npz."),
    click.option(
        "--row-labels/--no-row-labels",
        default=None,
        help="Whether the first column of a matrix labels its rows.",
    ),
    click.option(
        "--bipartite/--no-bipartite",
        default=None,
        help="Whether sources and targets are two sides, even where they share an id.",
    ),
    option(
        "--vertex-columns",
        metavar="ROLE=NAME,...",
        help=f"The columns of --vertices, such as vertex=Id,cost=3. Roles: {', '.join(ROLES)}.",
    ),
    click.option(
        "--skip-unknown",
        is_flag=True,
        default=None,
        help="Leave out a table's rows that name no vertex.",
    ),
    max_size,
)


def read_network(given: dict[str, Any]) -> "Network":
    from drsub_cli.inputs.load import load

    with screen.downloads() as progress:
        network = load(given["graph"], ReadOptions.among(given), progress)
    screen.note(network.notes)
    return network
