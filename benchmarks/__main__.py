"""python -m benchmarks [NAME...] prints a Markdown table of the named benchmarks, or of all."""

import os
import sys
import tempfile
import warnings
from pathlib import Path

from benchmarks import (
    bounds,
    budgets,
    commands,
    compiling,
    greedy,
    kernels,
    many_rows,
    matrices,
    medians,
    small,
    sweeps,
    users,
)
from drsub_cli import DrsubError
from drsub_cli.errors import Note
from drsub_cli.reports.sweep.manifest import hardware

BENCHMARKS = {
    "yardstick": kernels.yardstick,
    "growth": kernels.growth,
    "plain": kernels.plain,
    "users": users.users,
    "greedy": greedy.greedy,
    "matrices": matrices.matrices,
    "medians": medians.medians,
    "diamonds": many_rows.diamonds,
    "million": many_rows.million,
    "sparse-peers": many_rows.sparse_peers,
    "peer": kernels.peer,
    "proven": bounds.proven,
    "large-bound": bounds.large,
    "selection": bounds.selection,
    "unequal": bounds.unequal,
    "small": small.small,
    "budgets": budgets.budgets,
    "start": commands.start,
    "first": compiling.first_runs,
    "repeats": compiling.repeats,
    "compile-time": compiling.compile_time,
    "compiled-speeds": compiling.compiled_speeds,
    "large": commands.large,
    "scaling": commands.scaling,
    "sweeps": sweeps.sweeps,
    "reproduce": commands.reproduce,
}


def main(names: list[str]) -> None:
    if names and not set(names) <= BENCHMARKS.keys():
        sys.exit(f"Choose from {', '.join(BENCHMARKS)}.")
    print("{processor}, {cores} cores, {system}\n".format(**hardware()))
    print("| What | Measured | Target | Met |\n|---|---|---|---|")
    for name in names or BENCHMARKS:
        with tempfile.TemporaryDirectory() as scratch:
            for row in BENCHMARKS[name](Path(scratch)):
                met = {None: "", True: "yes", False: "**no**"}[row.met]
                print(f"| {row.what} | {row.measured} | {row.target} | {met} |", flush=True)


if __name__ == "__main__":
    os.environ.update(DRSUB_OFFLINE="1", DRSUB_COMPILE="always")
    if data := os.environ.get("DRSUB_DATA"):  # Some benchmarks run in a folder of their own.
        os.environ["DRSUB_DATA"] = str(Path(data).absolute())
    warnings.simplefilter("ignore", Note)
    try:
        main(sys.argv[1:])
    except DrsubError as error:
        sys.exit(str(error))
