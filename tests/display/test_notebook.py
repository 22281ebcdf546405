"""The tutorial in a real kernel, and what instances, results and progress look like there."""

import sys
from dataclasses import dataclass
from fractions import Fraction
from html.parser import HTMLParser

import nbformat
import numpy as np
from helpers import ROOT
from jupyter_client import KernelManager
from nbclient import NotebookClient

import fairsearch
from fairsearch.model.result import Result

HOSTILE = ["<script>alert(1)</script>", "$x$ & \\(y\\)", '"><img src=x>']

# The first comparison lasts until its line has been drawn. The second has a reporter, and so no line.
SLOW_CELL = """
import threading
from fairsearch.runtime import notebook
drawn, frame, lines = threading.Event(), notebook._Line._frame, []
def framed(line, seconds):
    if line.latest:
        drawn.set()
    return frame(line, seconds)
notebook._Line._frame = framed
quick = dict(methods=["random"], time_limit=0)
fairsearch.compare([[[1], [1]]], on_rows=lambda rows: drawn.wait(), **quick)
notebook._Line.start = lambda line: lines.append(line)
fairsearch.compare([[[1], [1]]], progress=lambda update: None, **quick)
assert not lines
"""


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


class Recording(NotebookClient):
    frames = ()

    def process_message(self, message, cell, index):
        if cell.source == SLOW_CELL and message["msg_type"].endswith("display_data"):
            self.frames += (message["content"],)
        return super().process_message(message, cell, index)


def test_the_tutorial_runs_and_long_work_shows_its_progress(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", 4)
    facts = "print(answer.c, answer.allocation, refuted.status, verdict.valid, proof.complete)"
    notebook.cells += [nbformat.v4.new_code_cell(source) for source in (facts, SLOW_CELL)]
    manager = KernelManager(transport="ipc", ip=str(tmp_path / "k"))
    manager.kernel_spec.argv[0] = sys.executable
    client = Recording(notebook, manager, timeout=240, resources={"metadata": {"path": tmp_path}})
    client.execute(cleanup_kc=True)

    assert notebook.cells[-2].outputs[0].text == "0 {'Ann': {'piano': 1}, 'Bo': {'car': 1}} none True True\n"
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    shown = [output.data for output in outputs if output.output_type == "execute_result"]
    assert "<b>SolveResult</b>" in shown[0]["text/html"]
    assert ">piano</th>" in shown[1]["text/html"]
    assert any("\n\\begin{tabular}" in data["text/plain"] for data in shown)
    assert sum("image/png" in data for data in shown) == 2 and "image/png" in shown[-1]

    lines = [frame["data"]["text/plain"] for frame in client.frames]
    assert any("comparing (0 of 1 jobs done)" in line for line in lines)
    assert lines[-1] == ""
    assert len({frame["transient"]["display_id"] for frame in client.frames}) == 1


def test_names_stay_text():
    instance = fairsearch.Instance([[3, "1/3", 0.5]] * 3, agents=HOSTILE, items=HOSTILE, copies=[1, 1, 2])
    grouped = fairsearch.Instance(
        instance.values, groups={name: [f"a{k}"] for k, name in enumerate(HOSTILE, 1)}
    )
    answer = fairsearch.solve(instance)
    for shown in (instance, instance.to_asymmetric(), grouped, answer, fairsearch.check(instance, answer)):
        page = Page(shown._repr_html_())
        assert page.tags <= {"div", "b", "table", "thead", "tbody", "tr", "th", "td", "span"}
        assert HOSTILE[1] in "".join(page.texts)
        assert all(text in "$\\" for text in page.texts if "$" in text or "\\" in text)
    assert {"1/3", "0.5", "(copies)"} <= set(Page(instance._repr_html_()).texts)


def test_any_result_shows_briefly():
    @dataclass(frozen=True, kw_only=True)
    class Novel(Result):
        share: Fraction
        huge: int
        instance: fairsearch.Instance
        allocations: tuple
        certificate: dict

    instance = fairsearch.Instance(np.ones((60, 60, 300), np.int8))
    allocation = dict.fromkeys(instance.agents, dict.fromkeys(instance.items, 2))
    proof = {"steps": "secret" * 10**5}
    result = Novel(
        share=Fraction(1, 3),
        huge=10**999,
        instance=instance,
        allocations=(allocation,) * 500,
        certificate=proof,
    )
    bundle = result._repr_mimebundle_()
    assert len(bundle["text/plain"]) < 3_000
    assert len(bundle["text/html"]) < 100_000
    for words in ("1/3", "of 3,600 rows", "of 300 columns", "of 500 rows", "and 292 more"):
        assert words in bundle["text/html"]
    assert "secret" not in bundle["text/html"]
