"""`drsub data`: the named datasets."""

import click

from drsub_cli.cli import screen
from drsub_cli.cli.option import flags_of
from drsub_cli.errors import DrsubError, UsageError, suggest
from drsub_cli.inputs.options import ReadOptions


@click.group(short_help="List and fetch the named datasets.")
def data() -> None:
    """List and fetch the named datasets. drsub looks in $DRSUB_DATA, and then in the cache.

    \b
    Example:
      drsub data fetch advogato konect:moreno_crime
    """


@data.command("list")
def list_() -> None:
    """Show the datasets, and whether each is on this machine."""
    from drsub_cli.inputs.datasets import BUNDLED, PAPER

    rows = [
        [
            name,
            f"KONECT {dataset.konect}",
            f"at hand: {path}" if (path := dataset.find()) else "missing",
        ]
        for name, dataset in PAPER.items()
    ]
    rows += [[name, "networkx", "at hand: built in"] for name in BUNDLED]
    screen.table(["Name", "Source", "Status"], rows, left=3)
    screen.tell("Any other KONECT network is konect:NAME. `drsub data fetch NAME` downloads one.")


@data.command(short_help="Download and verify datasets.")
@click.argument("names", nargs=-1, required=True, metavar="NAME...")
@flags_of(ReadOptions, "max_size")
def fetch(names: tuple[str, ...], max_size: str | None) -> int:
    """Download datasets into the cache, unless they are already here, and verify them.

    DRSUB_OFFLINE=1 forbids downloads, and DRSUB_MIRROR replaces the base addresses.

    \b
    Example:
      drsub data fetch adolescent-health advogato twitter-lists
    """
    from drsub_cli.inputs import datasets
    from drsub_cli.inputs.download import download

    for name in names:
        if not datasets.lookup(name) and datasets.canonical(name) not in datasets.BUNDLED:
            hint = suggest(name, datasets.NAMES, listed=False) or f"Try konect:{name}."
            raise UsageError(f"Unknown dataset '{name}'. {hint}")
    options, status = ReadOptions.checked(max_size=max_size), 0
    for name in names:
        if not (dataset := datasets.lookup(name)):
            screen.say(f"{name}: built in")
            continue
        try:
            with screen.downloads() as progress:
                path = dataset.find() or download(dataset, options, progress)
            network = dataset.read(path, options)
        except DrsubError as error:
            screen.tell(f"Error: {error}")
            status = 1
        else:
            screen.note(network.notes)
            verified = ", verified" if dataset.digest else ""
            screen.say(f"{dataset.name}: {network.understood['rows']:,} rows{verified}, in {path}")
    return status
