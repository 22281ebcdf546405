import csv
import json
from types import SimpleNamespace

import pytest

import fairsearch
from fairsearch.allocators import allocate
from fairsearch.allocators.discrepancy import rounding
from fairsearch.allocators.local_search import search
from fairsearch.runtime import clock
from fairsearch.runtime.compiling.native import native


def test_compare_writes_rows_and_a_plot(cli, tmp_path):
    fairsearch.save(fairsearch.construct("cycle", 3), "=cycle.json")
    result = cli(
        *(
            "compare",
            "=cycle.json",
            "--family",
            "additive",
            "--agents",
            "2,3",
            "--items",
            "6",
            "--seeds",
            "0..1",
        ),
        *("--out", "rows.csv", "--out", "rows.json", "--plot", "rows.png", "--json"),
    )
    rows = result.json["rows"]
    assert len(rows) == 6 * 5
    assert all(row["c"] >= row["optimal"] == row["lower"] for row in rows)
    assert json.loads((tmp_path / "rows.json").read_text()) == result.json
    first = next(csv.DictReader((tmp_path / "rows.csv").read_text().splitlines()))
    assert (first["instance"], first["optimal"]) == ("'=cycle.json", "2")
    assert (tmp_path / "rows.png").read_bytes().startswith(b"\x89PNG")


def test_compare_gives_the_solvers_bounds_where_time_ran_out(time_runs_out):
    """The solver has had its first look, which is an even split."""
    instance, limit = fairsearch.construct("hadamard", 17), time_runs_out(looks=0)
    (row,) = fairsearch.compare([instance], methods=["random"], time_limit=limit).rows
    solved = fairsearch.solve(instance, time_limit=limit)
    assert (row.optimal, row.lower, row.upper) == (None, 0, solved.upper)
    assert row.upper < row.c


def test_compare_bounds_the_consensus_c_by_the_gram_matrix(cli):
    arguments = ("--family", "consensus", "--agents", "8", "--method", "truthful,consensus")
    truthful, consensus = cli("compare", *arguments, "--time-limit", "600", "--json").json["rows"]
    assert (truthful["consensus_lower"], consensus["consensus_lower"], consensus["optimal"]) == (None, 4, 0)


@pytest.mark.parametrize("method", ["discrepancy", "truthful", "consensus", "local-search"])
def test_compiling_is_not_counted_in_a_methods_seconds(method, monkeypatch):
    now, compiled = [0.0], set()

    def slow_at_first(kernel):
        now[0] += 0 if kernel in compiled else 100
        compiled.add(kernel)
        return native(kernel)

    for module in (allocate, rounding, search):
        monkeypatch.setattr(module, "native", slow_at_first)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: now[0]))
    made = fairsearch.allocate(fairsearch.generate("additive", 3, 20), method)
    assert (made.seconds, now[0]) == (0, 100)
