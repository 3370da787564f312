"""One matrix in a binary file: NumPy's .npy, a .npz, or MATLAB's .mat."""

import io
from typing import Any

import numpy as np
from scipy import sparse

from drsub_cli.errors import DrsubError, UsageError, suggest
from drsub_cli.inputs.formats import matlab
from drsub_cli.inputs.guesses import parts
from drsub_cli.inputs.tables.refusals import on_failure
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.graphs import from_matrix
from drsub_cli.labelled.network import Network, limit_vertices
from drsub_cli.labelled.options import FeatureOptions


def read(text: Text) -> Network:
    """Vertices count from 0 in NumPy and scipy, and from 1 in MATLAB."""
    matrix = read_matrix(text, is_graph=True)
    height, width = matrix.shape
    limit_vertices(height if height == width else height + width)
    first = 1 if text.kind == "mat" else 0
    network = from_matrix(matrix, first, f"{text.name}, ", text.options.bipartite)
    network.understood = {"format": text.kind, **network.understood}
    return network


def read_matrix(text: Text, *, is_graph: bool) -> Any:
    """Return an array or a sparse matrix. As a graph, a dense one has to be asked for."""
    kind, options = text.kind, text.options
    if options.format not in (None, "matrix"):
        raise UsageError(f"--format {options.format} does not apply to a .{kind} file.")
    for_matrix = () if is_graph else FeatureOptions.parameters()
    options.refuse_all_but("format", "sheet", "bipartite", *for_matrix, what=f"a .{kind} file")
    complaint = f"this .{kind} file is damaged, or holds Python objects"
    with on_failure(complaint + " ({:.80}). Save the matrix again."):
        found = matlab.matrices(text.data, options.max_size) if kind == "mat" else _numpy(text)
        if options.sheet and options.sheet not in found:
            raise DrsubError(f"has no matrix '{options.sheet}'. {suggest(options.sheet, found)}")
        real = {k: m for k, m in found.items() if m.ndim == 2 and m.dtype.kind in "biuf"}
        if not real or (options.sheet and options.sheet not in real):
            raise DrsubError(f"is a .{kind} file, but holds no 2-D matrix of real numbers.")
        shapes = {name: matrix.shape for name, matrix in real.items()}
        dense = {name for name, matrix in real.items() if isinstance(matrix, np.ndarray)}
        unasked = dense if is_graph and not options.format else set()
        matrix = real[options.sheet or parts.matrix(shapes, unasked, text.notes, is_graph)]
        if hasattr(matrix, "check_format"):  # scipy trusts the indices, and would crash.
            matrix.check_format(full_check=True)
    return matrix


def _numpy(text: Text) -> dict[str, Any]:
    if text.kind == "npy":
        return {"": np.load(io.BytesIO(text.data), allow_pickle=False)}
    with np.load(io.BytesIO(text.data), allow_pickle=False) as arrays:
        if "format" in arrays:
            return {"": sparse.load_npz(io.BytesIO(text.data))}
        if text.options.sheet in arrays:
            return {str(text.options.sheet): arrays[text.options.sheet]}
        for prefix in ("adj_", "adj_matrix.", ""):  # As benchmarks for graph learning have it.
            if f"{prefix}indptr" in arrays and f"{prefix}shape" in arrays:
                three = tuple(arrays[prefix + part] for part in ("data", "indices", "indptr"))
                return {"": sparse.csr_array(three, shape=tuple(arrays[f"{prefix}shape"]))}
        return dict(arrays)
