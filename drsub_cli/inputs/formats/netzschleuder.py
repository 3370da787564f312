"""The nodes.csv that lies beside an edges.csv, as Netzschleuder and Gephi write them."""

import io

from drsub_cli.inputs import labels
from drsub_cli.inputs.options import SEPARATORS
from drsub_cli.inputs.tables.refusals import on_failure
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import Network


def add_nodes(network: Network, text: Text) -> None:
    """Add the nodes that have no edge, and go by the nodes' names if no two share one."""
    import pandas as pd

    separator = str(network.understood.get("separator", "comma"))
    with on_failure("its nodes.csv is not a table ({:.100})."):
        table = pd.read_csv(
            io.BytesIO(text.nodes or b""),
            sep=SEPARATORS.get(separator, separator),
            encoding=text.encoding,
            dtype=object,
            na_filter=False,
            index_col=False,
            usecols=lambda _: True,  # So that a row may have more fields than the header.
            skipinitialspace=True,
        )
    columns = {str(name).strip("# ").lower(): table[name].tolist() for name in table}
    ids = next((columns[name] for name in ("id", "index") if name in columns), [])
    joined = [str(label) for label in network.labels]
    if not set(joined) <= set(ids):
        network.notes.append("its nodes.csv was ignored, as it lacks the id of some edge's end.")
        return
    written = list(dict.fromkeys(joined + ids))
    for names in (columns[name] for name in ("name", "label") if name in columns):
        if all(names) and len(set(names)) == len(ids) == len(written):
            name_of = dict(zip(ids, names, strict=True))
            written = [name_of[node] for node in written]
            break
    labels.reorder(network, written)
