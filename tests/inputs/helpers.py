import io
import tarfile
import zipfile

from drsub_cli.inputs.load import load
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.labelled.graphs import to_networkx
from tests.helpers import write

KONECT = b"% sym unweighted\n1 3\n"
FOLDER = {"x/README.x": b"words", "x/meta.y": b"a: b", "x/out.y": KONECT}


def read(content, name="g", **options):
    return load(write(name, content), ReadOptions.checked(**options))


def edges(network):
    return {f"{u}-{v}": w for u, v, w in to_networkx(network).edges(data="weight")}


def arcs(network):
    return edges(network.as_directed())


def tarred(members):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return file.getvalue()


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def saved(save):
    """Return the bytes that `save` writes to a file."""
    save(file := io.BytesIO())
    return file.getvalue()


def cells_of(table):
    """Return a vertex table's filled cells, by role and position."""
    return {role: table.cells(role) for role in table.columns}


def filled(column):
    return {e: cell for e, cell in enumerate(column.tolist()) if cell is not None}
