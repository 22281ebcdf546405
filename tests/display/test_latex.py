"""Names and cycles in LaTeX, and tables that stay on the page."""

import shutil
import subprocess

import numpy as np
import pytest

import fairsearch
from fairsearch import Instance
from fairsearch.display.latex import cycle, escape


def test_a_letter_with_digits_is_mathematics_and_other_names_are_text():
    agents, items = ["a12", "a_1"], ["b", "car"]
    latex = fairsearch.show(
        Instance([[1, 2]] * 2, agents=agents, items=items, impact=[[0, 3]] * 2), latex=True
    )
    for line in ("agent & $b$ & car", "$a_{12}$ & $1$", r"a\_1 & $1$", "(impact) $a_{12}$ & $0$"):
        assert f"\n{line} " in latex
    assert escape("\N{GREEK SMALL LETTER PI}--\N{GREEK CAPITAL LETTER OMEGA}") == r"$\pi$-{}-$\Omega$"


def test_a_cycle_has_commas_only_where_names_have_spaces():
    assert cycle(["a1", "7"]) == r"(a_{1}\;\allowbreak 7)"
    assert cycle(["Mary Ann", "b"]) == r"(\mbox{\textit{Mary Ann}},\;\allowbreak b)"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_long_names_negative_values_and_cycles_stay_on_the_page(tmp_path):
    first = np.random.default_rng(0).integers(-99, 9, (6, 24))
    agents = ["$\\_%", "[x] 李", "Ministry of Finance and of Public Works", "W" * 22, "βγ", "a1"]
    instance = Instance(np.array([np.roll(first, i, axis=0) for i in range(6)]), agents=agents)
    parts = [fairsearch.show(instance, latex=True, full=full) for full in (False, True)]
    assert "permuted by" in parts[0]
    body = "\n\n\\noindent\n".join(["", *parts])
    (tmp_path / "a.tex").write_text(f"\\documentclass{{article}}\\begin{{document}}{body}\\end{{document}}")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, input=b""
    )
    assert done.returncode == 0 and b"Overfull" not in done.stdout
