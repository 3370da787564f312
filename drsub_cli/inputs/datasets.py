"""The graphs that have names, and where to find them."""

import hashlib
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np

from drsub_cli.errors import DrsubError, UsageError
from drsub_cli.files import cache_folder
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.labelled.graphs import NxGraph
from drsub_cli.labelled.network import Network

BUNDLED: dict[str, Callable[[], NxGraph]] = {
    "karate": nx.karate_club_graph,
    "les-miserables": nx.les_miserables_graph,
}


@dataclass(frozen=True)
class Dataset:
    """A network of the KONECT collection. The paper's three have known sizes and content."""

    name: str
    konect: str
    vertices: int | None = None
    rows: int | None = None
    digest: str | None = None

    @property
    def archive(self) -> str:
        return f"download.tsv.{self.konect}.tar.bz2"

    @property
    def cached(self) -> Path:
        return cache_folder() / "datasets" / self.archive

    @property
    def remedy(self) -> str:
        folder = os.environ.get("DRSUB_DATA") or self.cached.parent
        return f"Get {self.archive} from http://konect.cc/files/ and put it in {folder}."

    def find(self) -> Path | None:
        """Look in DRSUB_DATA, and then in the cache."""
        places = []
        if data := os.environ.get("DRSUB_DATA"):
            folder, stem = Path(data).expanduser(), self.konect
            places += [*sorted(folder.glob(f"{stem}/out.*")), folder / self.archive]
            places += [folder / f"{stem}.tar.bz2", folder / f"out.{stem}"]
            places += sorted(folder.glob(f"out.{stem}_*")) if self.digest else []
        return next((place for place in [*places, self.cached] if place.is_file()), None)

    def read(self, path: Path, options: ReadOptions) -> Network:
        from drsub_cli.inputs.reader import read_file  # A bundled dataset does without.

        network = read_file(os.fspath(path), options)
        if self.digest and rows_digest(network) != self.digest:
            raise DrsubError(
                f"{path}: is not the {self.name} network, as its rows differ. Remove it, or give "
                "its path in place of the name."
            )
        network.name = self.name
        return network


PAPER = {
    dataset.name: dataset
    for dataset in (
        Dataset(
            "adolescent-health", "moreno_health", 2539, 12_969, "513212c780aee426bca1565ea52c6269"
        ),
        Dataset("advogato", "advogato", 6541, 51_127, "e1ef4459cf2e7703e9de05bd88df5001"),
        Dataset("twitter-lists", "ego-twitter", 23_370, 33_101, "cc2da09a5a0115ae7f161e784b96ea4a"),
    )
}
NAMES = (*PAPER, *BUNDLED)


def canonical(name: str) -> str:
    return name.lower().replace("_", "-")


def lookup(name: str) -> Dataset | None:
    if not name.lower().startswith("konect:"):
        return PAPER.get(canonical(name))
    konect = name.partition(":")[2]
    if not re.fullmatch(r"\w[\w.-]*", konect, re.ASCII):
        raise UsageError(f"'{konect}' is not the name of a KONECT network, as moreno_crime is.")
    known = (dataset for dataset in PAPER.values() if dataset.konect == konect)
    return next(known, Dataset(konect, konect))


def rows_digest(network: Network) -> str:
    """Digest the (source, target) rows alone: headers and packing vary between releases."""
    keys = np.sort(network.source.astype(np.int64) << 32 | network.target)
    return hashlib.sha256(keys.astype("<i8").tobytes()).hexdigest()[:32]
