"""The latest time of each program on each case, kept in times.json, and the tables that are made of them."""

import json
import re
from dataclasses import asdict
from pathlib import Path
from statistics import geometric_mean

from cases import ROOT, TABLES, Case
from timing import Timing

from fairsearch.runtime.files import write_atomically

TIMES = Path(__file__).with_name("times.json")
PAGE = ROOT / "docs" / "speed.md"
SLOW = 2.0  # Ratios count where the best peer needs this many seconds.

_SUMMARY = {
    "checked answers": ["checked"],
    "20 agents, and side constraints": ["constrained"],
    "deciding, searching and proving EF-c": ["deciding", "proving"],
    "hard cases": ["hard"],
    "other notions": ["notions", "searching"],
}


class Record:
    def __init__(self) -> None:
        stored = json.loads(TIMES.read_text())
        self._times = {
            key: {label: Timing(**one) for label, one in row.items()} for key, row in stored.items()
        }

    def times(self, table: str, case: Case) -> dict[str, Timing]:
        """By the heading of each program's column."""
        return self._times.setdefault(f"{table}: {case.name}", {})

    def save(self) -> None:
        lines = []
        for name, table in TABLES.items():
            for case in table.cases:
                row = {label: asdict(timing) for label, timing in self.times(name, case).items()}
                lines.append(f" {json.dumps(f'{name}: {case.name}')}: {json.dumps(row)}")
        write_atomically(TIMES, ("{\n" + ",\n".join(lines) + "\n}\n").encode())
        write_atomically(PAGE, self.page().encode())

    def page(self) -> str:
        """docs/speed.md, with the table under each marker made anew."""

        def filled(marker: re.Match[str]) -> str:
            rows = self._summary() if marker[1] == "summary" else self._table(marker[1])
            lines = [f"| {' | '.join(row)} |\n" for row in rows]
            return "".join(
                [f"<!-- table: {marker[1]} -->\n", lines[0], "|---" * len(rows[0]) + "|\n", *lines[1:]]
            )

        return re.sub(r"<!-- table: (\w+) -->\n(\|.*\n)*", filled, PAGE.read_text())

    def _totals(self, name: str, case: Case) -> tuple[Timing, Timing] | None:
        """Our commands together, and the best peer."""
        times = self.times(name, case)
        ours = [times[step] for step in TABLES[name].steps if step in times]
        theirs = [times[peer] for peer in case.peers if peer in times]
        if not ours or not theirs:
            return None
        answer = "unknown" if any(step.answer == "unknown" for step in ours) else ours[0].answer
        best = min(theirs, key=lambda peer: (peer.answer == "unknown", peer.seconds))
        return Timing(sum(step.seconds for step in ours), answer), best

    def _table(self, name: str) -> list[list[str]]:
        steps, cases = TABLES[name].steps, TABLES[name].cases
        peers = list(cases[0].peers)
        rows = [["case", *(["answer", *steps, *peers, "ratio"] if peers else [*steps, "MB"])]]
        for case in cases:
            times = self.times(name, case)
            cells = [str(times.get(label, "")) for label in [*steps, *peers]]
            if not peers:
                rows.append([case.name, *cells, str(max([0, *(one.memory for one in times.values())]) or "")])
            elif (totals := self._totals(name, case)) is not None:
                ours, best = totals
                ratio = f"{'> ' * (best.answer == 'unknown')}{best.seconds / ours.seconds:.1f}"
                rows.append([case.name, ours.answer, *cells, "" if ours.answer == "unknown" else ratio])
            else:
                rows.append([case.name, "", *cells, ""])
        return rows

    def _summary(self) -> list[list[str]]:
        rows = [
            [
                "tables",
                "cases",
                "left unknown",
                "slow for the peers",
                "their mean ratio",
                "greatest loss",
            ]
        ]
        for label, names in _SUMMARY.items():
            pairs = [
                pair for name in names for case in TABLES[name].cases if (pair := self._totals(name, case))
            ]
            answered = [(ours.seconds, best.seconds) for ours, best in pairs if ours.answer != "unknown"]
            ratios = [best / ours for ours, best in answered if best >= SLOW]
            lag = max([0, *(ours - best for ours, best in answered)])
            counts = len(pairs), len(pairs) - len(answered), len(ratios)
            mean = f"{geometric_mean(ratios):.0f}" if ratios else ""
            rows.append([label, *map(str, counts), mean, f"{lag:.1f} s"])
        return rows
