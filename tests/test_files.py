from pathlib import Path

from tests.helpers import held_open, read_csv, write


def test_a_csv_that_is_open_elsewhere_loses_no_result(drsub):
    for name in ("r.csv", "r (2).csv"):
        write(name, "old")
    with held_open("r.csv"):
        status, out, err = drsub("run karate -a sg --csv r.csv --solution x.csv")
    assert status == 1 and "'r (3).csv'" in err and "SG" in out
    assert Path("r.csv").read_text() == Path("r (2).csv").read_text() == "old"
    assert read_csv("r (3).csv")[0]["algorithm"] == "sg" and len(read_csv("x.csv")) == 34
    assert not list(Path().glob(".*.partial"))
