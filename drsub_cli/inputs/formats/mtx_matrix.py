"""A Matrix Market file as a matrix, whether it lists an array or coordinates.

scipy's reader stops at the first character that it does not expect in a number, and fills a short
file with zeros. This one refuses whatever it cannot read whole.
"""

import io
import re
import warnings

import numpy as np
from scipy import sparse

from drsub_cli.arrays import Matrix, Reals
from drsub_cli.errors import DrsubError
from drsub_cli.inputs.formats.mtx import BANNER
from drsub_cli.inputs.tables.refusals import LineError, limit_size
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.options import FeatureOptions

_KIND = re.compile(
    r"matrix (array|coordinate) (real|double|integer|unsigned-integer|pattern) "
    r"(general|symmetric|hermitian|skew-symmetric)"
)
_SIZES = re.compile(rb"(?m)^[ \t]*(?![%\s])(.+)")
_INVALID = "is not valid Matrix Market"


def read(text: Text) -> "Reals | Matrix":
    """Return an array, or for coordinates a sparse matrix."""
    allowed = "format", "encoding", "bipartite", *FeatureOptions.parameters()
    text.options.refuse_all_but(*allowed, what="a Matrix Market file")
    banner = BANNER.search(text.top)
    words = " ".join(banner[1].lower().split()) if banner else ""
    if not (kind := _KIND.match(words)):
        raise DrsubError(f"is '{words:.60}', and not a Matrix Market matrix of real numbers.")
    layout, field, symmetry = kind.groups()
    line = _SIZES.search(text.data)
    sizes = line[1].partition(b"%")[0].split() if line else []
    wanted = "rows columns" if layout == "array" else "rows columns entries"
    if not line or len(sizes) != len(wanted.split()) or not all(map(bytes.isdigit, sizes)):
        raise DrsubError(f"{_INVALID}: it needs the line '{wanted}' above its entries.")
    height, width, *count = (int(size[:30]) for size in sizes)
    if not height * width or (symmetry != "general" and height != width):
        raise DrsubError(f"{_INVALID}: a {symmetry} matrix cannot be {height} × {width}.")
    if layout == "array":
        return _array(text, line.end(), height, width, symmetry)
    limit_size(8 * max(height, width), text.options.max_size)
    entries = _entries(text, line.end(), count[0], fields=2 if field == "pattern" else 3)
    return _coordinates(entries, height, width, symmetry)


def _array(text: Text, start: int, height: int, width: int, symmetry: str) -> Reals:
    """The entries go column by column. A symmetric matrix lists its lower triangle only."""
    limit_size(8 * height * width, text.options.max_size)
    if symmetry == "general":
        return _entries(text, start, height * width, fields=1).reshape(width, height).T
    is_skew = symmetry == "skew-symmetric"
    side = height - is_skew
    entries = _entries(text, start, side * (side + 1) // 2, fields=1).ravel()
    matrix = np.zeros((height, width))
    is_listed = np.triu(np.ones((height, width), dtype=bool), int(is_skew))
    matrix[is_listed] = -entries if is_skew else entries
    matrix.T[is_listed] = entries
    return matrix


def _coordinates(entries: Reals, height: int, width: int, symmetry: str) -> Matrix:
    places = entries[:, :2]
    is_inside = ((places >= 1) & (places <= (height, width)) & (places == places.round())).all(1)
    if not is_inside.all():
        row, column = places[is_inside.argmin()]
        raise DrsubError(
            f"{_INVALID}: a matrix of {height} × {width} has no entry ({row:g}, {column:g}). "
            "Rows and columns count from 1."
        )
    rows, columns = places.T.astype(np.int64) - 1
    numbers = entries[:, 2] if entries.shape[1] > 2 else np.ones(len(entries))
    if symmetry != "general":
        is_off = rows != columns
        if np.isin(rows[is_off] * width + columns[is_off], columns * width + rows).any():
            raise DrsubError(
                f"{_INVALID}: it is {symmetry}, but lists a pair on both sides of the diagonal. "
                "Call it general in its first line."
            )
        sign = -1 if symmetry == "skew-symmetric" else 1
        numbers = np.concatenate([numbers, sign * numbers[is_off]])
        rows, columns = np.concatenate([[rows, columns], [columns[is_off], rows[is_off]]], axis=1)
    return sparse.csr_array((numbers, (rows, columns)), shape=(height, width))


def _entries(text: Text, start: int, count: int, fields: int) -> Reals:
    """Return `count` rows of numbers, which may have Fortran's exponent D or a decimal comma."""
    body = text.data[start:]
    if b"%" in body:
        body = re.sub(rb"%.*", b"", body)
    body = body.replace(b"D", b"e").replace(b"d", b"e")
    if b"." not in body:
        body = body.replace(b",", b".")
    try:
        with warnings.catch_warnings(action="ignore"):  # That there are no entries.
            entries = np.loadtxt(io.BytesIO(body), ndmin=2, comments=None)
    except ValueError:
        entries = None
    if entries is None or (entries.size and entries.shape[1] != fields):
        raise _bad_entry(text, start, body, fields)
    if len(entries) != count:
        advice = "It may be cut short." if len(entries) < count else "Mend the line of sizes."
        raise DrsubError(
            f"{_INVALID}: its sizes call for {count:,} entries, and it has {len(entries):,}. "
            f"{advice}"
        )
    return entries.reshape(count, fields)


def _bad_entry(text: Text, start: int, body: bytes, fields: int) -> DrsubError:
    """Return the error for the first line that is not an entry."""
    wanted = ("one number", "a row and a column", "a row, a column and a number")[fields - 1]
    number = re.compile(rb"(?i)[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf(inity)?)")
    lines = zip(io.BytesIO(text.data[start:]), io.BytesIO(body), strict=False)
    for line, (written, cleaned) in enumerate(lines, text.line_at(start)):
        cells = cleaned.split()
        if cells and (len(cells) != fields or not all(map(number.fullmatch, cells))):
            return LineError(line, f"'{written.decode().strip():.40}' should be {wanted}.")
    return DrsubError(f"{_INVALID}: each entry should be {wanted}.")
