"""One sparse matrix in a binary file: scipy's .npz, or MATLAB's .mat."""

import io
from typing import Any

import numpy as np
from scipy import sparse

from drsub_cli.errors import DrsubError, suggest
from drsub_cli.inputs.formats import matlab
from drsub_cli.inputs.guesses import parts
from drsub_cli.inputs.network import Network, limit_vertices
from drsub_cli.inputs.tables.refusals import on_failure
from drsub_cli.inputs.tables.text import Text


def read(text: Text) -> Network:
    """Vertices count from 0 in scipy and from 1 in MATLAB."""
    kind = text.kind
    text.options.refuse_all_but("sheet", what=f"a .{kind} file")
    complaint = f"this .{kind} file is damaged, or holds Python objects"
    with on_failure(complaint + " ({:.80}). Save the sparse matrix again."):
        matrix = _from_npz(text.data) if kind == "npz" else _from_mat(text)
        if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
            raise DrsubError(f"is a .{kind} file, but holds no matrix of real numbers.")
        height, width = matrix.shape
        limit_vertices(height if height == width else height + width)
        if hasattr(matrix, "check_format"):  # scipy trusts the indices, and would crash.
            matrix.check_format(full_check=True)
        network = Network.from_matrix(matrix, 0 if kind == "npz" else 1, f"{text.name}, ")
    network.understood = {"format": kind, **network.understood}
    return network


def _from_npz(data: bytes) -> Any:
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        if "format" in arrays:
            return sparse.load_npz(io.BytesIO(data))
        for prefix in ("adj_", "adj_matrix.", ""):  # As benchmarks for graph learning have it.
            if f"{prefix}indptr" in arrays and f"{prefix}shape" in arrays:
                three = tuple(arrays[prefix + part] for part in ("data", "indices", "indptr"))
                return sparse.csr_array(three, shape=tuple(arrays[f"{prefix}shape"]))
    raise DrsubError("is a .npz file with no sparse matrix. Save one with scipy.sparse.save_npz.")


def _from_mat(text: Text) -> Any:
    found, wanted = matlab.sparse_matrices(text.data, text.options.max_size), text.options.sheet
    if not found:
        raise DrsubError("is a .mat file with no sparse matrix. Save one, as sparse(A) gives.")
    if wanted and wanted not in found:
        raise DrsubError(f"has no sparse matrix '{wanted}'. {suggest(wanted, found)}")
    return found[wanted or parts.matrix({name: m.shape for name, m in found.items()}, text.notes)]
