"""Find the matrices in a MATLAB file of version 5, 6 or 7.

scipy's `loadmat` is not used: one wrong byte can crash it, and it unpacks without limit.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from drsub_cli.inputs.tables.refusals import CHUNK, spool

_HEADER_BYTES = 128
_NUMBERS = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_MATRIX, _COMPRESSED = 14, 15  # Types of element.
_CELLS, _STRUCT, _SPARSE = 1, 2, 5  # Classes of matrix.
_DENSE = range(6, 16)
_COMPLEX, _LOGICAL = 0x800, 0x200  # Its flags.


def matrices(data: bytes, max_size: int) -> dict[str, Any]:
    """Return each by name. One within a struct, as SuiteSparse has it, is such as `Problem.A`."""
    order = "<" if data[126:128] == b"IM" else ">"
    found: dict[str, Any] = {}
    stored = list(_elements(memoryview(data)[_HEADER_BYTES:], order))
    packed = (body for kind, body in stored if kind == _COMPRESSED)
    with spool((chunk for body in packed for chunk in _inflated(body)), max_size) as file:
        unpacked = memoryview(file.read())
    for kind, body in [*stored, *_elements(unpacked, order)]:
        if kind == _MATRIX:
            found.update(_matrices(body, order))
    return found


def _inflated(body: memoryview) -> Iterator[bytes]:
    inflater, size = zlib.decompressobj(), 0
    for start in range(0, len(body), CHUNK):
        rest = bytes(body[start : start + CHUNK])
        while not inflater.eof and (chunk := inflater.decompress(rest, CHUNK)):
            rest, size = inflater.unconsumed_tail, size + len(chunk)
            yield chunk
    if not inflater.eof:
        raise ValueError("it is cut short")
    yield bytes(-size % 8)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Yield the type and the bytes of each. One of up to 4 bytes shares 8 with its tag."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if small_size := kind >> 16:
            yield kind & 0xFFFF, data[at + 4 : at + 4 + small_size]
            at += 8
        elif at + 8 + size > len(data):
            raise ValueError("it is cut short")
        else:
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _matrices(body: memoryview, order: str, name: str = "") -> Iterator[tuple[str, Any]]:
    def numbers(part: tuple[int, memoryview]) -> NDArray[Any]:
        return np.frombuffer(part[1], order + _NUMBERS[part[0]])

    if not body:
        return
    parts = list(_elements(body, order))
    flags = int(numbers(parts[0])[0])
    if flags & 0xFF not in (_CELLS, _STRUCT, _SPARSE, *_DENSE):
        return
    name = name or bytes(parts[2][1]).decode(errors="replace")
    if flags & 0xFF == _SPARSE and not flags & _COMPLEX:
        starts = numbers(parts[4]).astype(np.int64)
        count = starts[-1]  # There may be room for more.
        # MATLAB writes logical values as bytes, whatever type it declares.
        values = np.frombuffer(parts[5][1], "u1") if flags & _LOGICAL else numbers(parts[5])
        entries = values[:count].astype(float), numbers(parts[3])[:count].astype(np.int64), starts
        height, width = numbers(parts[1]).tolist()
        yield name, sparse.csc_array(entries, shape=(height, width))
    elif flags & 0xFF in _DENSE and not flags & _COMPLEX:
        yield name, numbers(parts[3]).reshape(numbers(parts[1]), order="F")
    elif flags & 0xFF == _STRUCT:
        length, names = int(numbers(parts[3])[0]), bytes(parts[4][1])
        for index, (_, field) in enumerate(parts[5:]):
            record, at = divmod(index * length, len(names))
            key = names[at : at + length].partition(b"\0")[0].decode(errors="replace")
            owner = f"{name}({record + 1})" if record else name
            yield from _matrices(field, order, f"{owner}.{key}")
    elif flags & 0xFF == _CELLS:
        for index, (_, cell) in enumerate(parts[3:], 1):
            yield from _matrices(cell, order, f"{name}{{{index}}}")
