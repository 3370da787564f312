"""Graphs wait on disk between the plan and their runs, so that memory follows the runs in flight.

A source could not be trusted to read the same twice: it may be a pipe, or be edited meanwhile.
"""

import io
import pickle
import tempfile
import threading
import weakref
from typing import NamedTuple

from drsub_cli.errors import DrsubError
from drsub_cli.problems.origin import Input
from drsub_cli.problems.problem import Problem

_IN_MEMORY = 2**22
PROTOCOL = 5  # Every Python that drsub runs on reads it.


class Slot(NamedTuple):
    start: int
    size: int


class Spool:
    """A temporary file with no name, which the system removes however the process ends."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def put(self, thing: object) -> Slot:
        try:
            start = self._file.seek(0, io.SEEK_END)
            pickle.dump(thing, self._file, PROTOCOL)
            self._file.flush()
        except OSError as error:
            raise DrsubError(
                f"Cannot keep the graphs in {tempfile.gettempdir()}: {error.strerror}. "
                "Set TMPDIR to a folder with room for them."
            ) from error
        return Slot(start, self._file.tell() - start)

    def put_problem(self, problem: Problem) -> Slot:
        """Keep all but its graph, which several problems may share."""
        parts = problem.model, problem.table, problem.files
        return self.put((problem.input.name, parts))

    def input(self, slot: Slot) -> Input:
        given: Input = pickle.loads(self._read(slot))
        return given

    def parcel(self, given: Slot, problem: Slot) -> bytes:
        """Return a problem as it is sent to a worker."""
        return self._read(given) + self._read(problem)

    def _read(self, slot: Slot) -> bytes:
        with self._lock:
            self._file.seek(slot.start)
            return self._file.read(slot.size)


def unpack(parcel: bytes) -> Problem:
    stream = io.BytesIO(parcel)
    given = pickle.load(stream)
    given.name, parts = pickle.load(stream)
    return Problem(given, *parts)
