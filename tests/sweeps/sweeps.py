"""Small sweeps for tests."""

import csv
import gzip
import json
from pathlib import Path

import psutil

from tests.helpers import read_csv, write

# A run at B = 7 does what the file `orders` says, so that a test can catch it in the act.
OBEDIENT = """
import os, pathlib, time
HERE = pathlib.Path(__file__).parent

def f(graph):
    def value(x):
        while x.max() == 7 and (HERE / "orders").exists():
            order = (HERE / "orders").read_text()
            (HERE / f"pid{os.getpid()}").touch()
            if order == "raise":
                raise RuntimeError("as ordered")
            if order == "die":
                os._exit(3)
            time.sleep(0.02)
        return float(sum(x[u] + x[v] - x[u] * x[v] / 2 for u, v in graph.edges))
    return value
"""


def config(name="c", **keys):
    keys = {"graphs": "karate", "algorithms": ["sg", "dg"], "B": [100, 9000]} | keys
    lines = [
        f"{key} = {json.dumps(value, separators=(', ', ' = '))}\n" for key, value in keys.items()
    ]
    return write(f"{name}.toml", "".join(lines))


def obedient(order):
    write("mine.py", OBEDIENT)
    write("orders", order)
    graph = {"generator": "cycle", "n": 5}
    return config(graphs=graph, algorithms="dg", B=[3, 4, 5, 7], objective="mine.py:f")


def answers(folder="results/c"):
    return [row | {"seconds": None} for row in read_csv(Path(folder, "runs.csv"))]


def stored(folder="results/c"):
    return {path.name: path.read_bytes() for path in Path(folder, "store").glob("*.json")}


def solutions(folder="results/c"):
    return {path.name: path.read_bytes() for path in Path(folder, "solutions").glob("*.gz")}


def solution(key, folder="results/c"):
    with gzip.open(Path(folder, "solutions", f"{key}.csv.gz"), "rt", encoding="utf-8") as file:
        return {row["vertex"]: int(row["units"]) for row in csv.DictReader(file)}


def caught():
    return [int(path.name[3:]) for path in Path().glob("pid*")]


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def check_that_only_that_run_fails(outcome, words):
    assert outcome.status == 1 and words in outcome.err and "B = 7" in outcome.err
    assert [row["B"] for row in answers()] == ["3", "4", "5"]
    (failure,) = read_csv("results/c/failures.csv")
    assert words in failure["error"] and read_csv("results/c/objective.csv")[0]["7"] == ""
