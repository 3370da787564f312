"""One sparse matrix in a binary file: scipy's .npz, or MATLAB's .mat."""

import io
from typing import Any

import numpy as np
from scipy import sparse

from drsub_cli.errors import DrsubError, one_line, suggest
from drsub_cli.inputs.formats import matlab, tabular
from drsub_cli.inputs.network import Network, nonzero_entries
from drsub_cli.inputs.tables.text import Text


def read(text: Text) -> Network:
    """Vertices count from 0 in scipy and from 1 in MATLAB."""
    kind = str(text.matrix)
    text.options.refuse_all_but("sheet", what=f"a .{kind} file")
    notes: list[str] = []
    try:
        matrix = _from_npz(text.data) if kind == "npz" else _from_mat(text, notes)
        if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
            raise DrsubError(f"is a .{kind} file, but holds no matrix of real numbers.")
        height, width = matrix.shape
        tabular.limit_vertices(height if height == width else height + width)
        if hasattr(matrix, "check_format"):  # scipy trusts the indices, and would crash.
            matrix.check_format(full_check=True)
        source, target, weight, fault = nonzero_entries(matrix)
    except DrsubError:
        raise
    except Exception as error:  # A damaged file can fail in any way, even for want of memory.
        raise DrsubError(
            f"this .{kind} file is damaged, or holds Python objects ({one_line(error):.80}). "
            "Save the sparse matrix again."
        ) from error
    network = tabular.of_matrix(source, target, height, width, first=0 if kind == "npz" else 1)
    network.weight, network.weight_fault = weight, fault and f"{text.name}, {fault}"
    network.understood, network.notes = {"format": kind, "rows": len(source)}, notes
    return network.folded()


def _from_npz(data: bytes) -> Any:
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        if "format" in arrays:
            return sparse.load_npz(io.BytesIO(data))
        for prefix in ("adj_", "adj_matrix.", ""):  # As benchmarks for graph learning have it.
            if f"{prefix}indptr" in arrays and f"{prefix}shape" in arrays:
                parts = tuple(arrays[prefix + part] for part in ("data", "indices", "indptr"))
                return sparse.csr_array(parts, shape=tuple(arrays[f"{prefix}shape"]))
    raise DrsubError("is a .npz file with no sparse matrix. Save one with scipy.sparse.save_npz.")


def _from_mat(text: Text, notes: list[str]) -> Any:
    found, wanted = matlab.sparse_matrices(text.data, text.options.max_size), text.options.sheet
    if not found:
        raise DrsubError("is a .mat file with no sparse matrix. Save one, as sparse(A) gives.")
    if wanted:
        if wanted not in found:
            raise DrsubError(f"has no sparse matrix '{wanted}'. {suggest(wanted, found)}")
        return found[wanted]
    name, *others = [name for name, m in found.items() if m.shape[0] == m.shape[1]] or found
    if others:
        raise DrsubError(
            f"is a .mat file with several sparse matrices, such as '{name}' and '{others[0]}'. "
            "Name one with --sheet."
        )
    if len(found) > 1:
        notes.append(f"took '{name}', its only square matrix. For another, use --sheet.")
    return found[name]
