"""Tell users' code from ours and from libraries, and find their line when something fails."""

import inspect
import linecache
import os
import re
import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from drsub_cli.errors import DrsubError, one_line

_PACKAGE = str(Path(__file__).parent.with_name("_"))[:-1]  # With its closing separator.
_LIBRARIES = (
    *(os.path.join(sysconfig.get_path(name), "") for name in ("stdlib", "purelib", "platlib")),  # noqa: PTH118
    "<frozen",
)
_FAILED_DRAW = re.compile(
    r"Unknown attribute '(\w+)' of type (?:NumPyRandomGeneratorType|Module\(<module 'numpy.random')"
    r"|implementation of function Function\(<function NumPyRandomGeneratorType_(\w+)"
)
_DRAWS_TO_WRITE = {
    "choice": (
        "Write items[rng.integers(0, len(items))] for one item, or rng.permutation(items)[:k] for "
        "k different ones."
    ),
    "integers": "Give both ends as whole numbers: rng.integers(0, n).",
    "permutation": "Give it a whole number or an array, and not a list.",
    "shuffle": "Give it an array, and not a list.",
    "permuted": "Write rng.permutation(items).",
    "default_rng": "Pass in the rng that drsub gives you.",
}


def is_users(file: str) -> bool:
    """Say whether a file is none of drsub's, Python's or an installed package's."""
    is_installed = {"site-packages", "dist-packages"} & set(PureWindowsPath(file).parts)
    return not (is_installed or is_ours(file) or file.startswith(_LIBRARIES))


def is_ours(file: str) -> bool:
    return file.startswith(_PACKAGE)


def where(code: object) -> str:
    """Return "FILE.py, line N" for the start of a function or a method."""
    function = inspect.unwrap(getattr(code, "func", code))  # type: ignore[arg-type]
    start = getattr(function, "__code__", None) or getattr(
        type(function).__call__, "__code__", None
    )
    if start is None:
        return repr(code)
    lines = linecache.getlines(start.co_filename)
    line = start.co_firstlineno
    while line < len(lines) and lines[line - 1].lstrip().startswith("@"):
        line += 1
    return f"{file_name(start.co_filename)}, line {line}"


@contextmanager
def blamed(suspect: object, remedy: str) -> Iterator[None]:
    """Turn a failure into one line, which starts at the user's own line or else at `suspect`.

    `remedy` is for code that numba cannot compile.
    """
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, DrsubError) and error.x is not None:
            raise  # An objective's failure already names its point.
        places = places_of(error) + (_numbas_places(error) if _is_numbas(error) else [])
        theirs = [f"{file_name(file)}, line {line}" for file, line in places if is_users(file)]
        cause = one_line(error)
        if _is_numbas(error):
            cause = _unsupported_draw(error) or f"{_numbas_cause(error)} {remedy}"
        raise DrsubError(f"{theirs[-1] if theirs else where(suspect)}: {cause}") from error


def places_of(error: BaseException) -> list[tuple[str, int]]:
    """The outermost first."""
    frames = traceback.walk_tb(error.__traceback__)
    return [(frame.f_code.co_filename, line) for frame, line in frames]


def _is_numbas(error: BaseException) -> bool:
    return type(error).__module__.startswith("numba.")


def _numbas_places(error: BaseException) -> list[tuple[str, int]]:
    quoted = re.findall(r'(?:File "|Raised from )(.+)(?:", line | \()(\d+)', str(error))
    return [(str(Path(file).absolute()), int(line)) for file, line in quoted[::-1]]


def _numbas_cause(error: BaseException) -> str:
    """numba nests the report of each function in that of its caller. The innermost is the cause."""
    report = re.sub(r"\x1b\[[\d;]*m|_[0-9a-f]{16}_\d+", "", str(error))
    innermost = re.split(r"Failed in nopython mode pipeline.*|raised a specific error:", report)[-1]
    details = r'During:|File "|Raised from |There are \d+ candidate'
    cause = " ".join(re.split(details, innermost)[0].split())
    cause = re.sub(r"Function\(<[\w -]*function (\w+)[^>]*>\)", r"\1", cause)
    return f"numba cannot compile this ({cause:.200})."


def _unsupported_draw(error: BaseException) -> str | None:
    """If numba failed at a call of a random Generator, name it, and say what to write instead."""
    found = _FAILED_DRAW.search(str(error))
    if not found:
        return None
    missing, misused = found.groups()
    name = missing or misused
    if name in _DRAWS_TO_WRITE:
        remedy = _DRAWS_TO_WRITE[name]
    elif missing:
        remedy = "Build it from rng.random(), or draw before the kernel and pass the array in."
    else:
        remedy = "Give it single numbers, and not arrays. Its size may be a whole number."
    owner = "np.random" if "Module" in found[0] else "rng"
    what = f"has no {owner}.{name}" if missing else f"cannot call rng.{name} with these arguments"
    return f"compiled code {what}. {remedy}"


def file_name(path: str) -> str:
    return PureWindowsPath(path).name  # It knows both separators.
