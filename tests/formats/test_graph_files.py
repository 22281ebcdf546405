"""GraphML, GEXF, GML, Pajek and node-link JSON: nothing about a tie is dropped or guessed in silence."""

import json
from fractions import Fraction

import pytest
from helpers import ROOT

from fairsearch import InputError, InputWarning
from fairsearch.constructions.networks import read_network

pytestmark = pytest.mark.filterwarnings("error")

NETWORKS = ROOT / "tests" / "cases" / "networks"
HALF, QUARTER = Fraction(1, 2), Fraction(1, 4)
EDGE = '<edge source="B" target="A"'
WEIGHT = '<key id="w" attr.name="weight" attr.type="double"><default>-2</default></key>'
SIGN = '<attribute id="0" title="sign" type="integer"><default>-1</default></attribute>'


def mutual(ties):
    return ties | {(b, a): weight for (a, b), weight in ties.items()}


def graphml(body, keys="", default="undirected"):
    return (
        f'<graphml>{keys}<graph edgedefault="{default}"><node id="A"/><node id="B"/>{body}</graph></graphml>'
    )


def gexf(edges, keys=""):
    return (
        f'<gexf xmlns="http://gexf.net/1.3"><graph><attributes class="edge">{keys}</attributes>'
        f'<nodes><node id="A"/><node id="B"/></nodes><edges>{edges}</edges></graph></gexf>'
    )


def gml(edge, more=""):
    nodes = 'node [ id 0 label "A" ] node [ id 1 label "B" ]'
    return f"graph [\n{more}\n{nodes} edge [ source 1 target 0 {edge} ] ]"


def pajek(lines):
    return f"*Vertices 2\n1 A\n2 B\n{lines}"


def node_links(link, nodes=({"id": "A"}, {"id": "B"}), **more):
    return json.dumps({"nodes": nodes, "links": [{"source": "B", "target": "A"} | link], **more})


@pytest.fixture
def ties(tmp_path):
    def read(text, directed=None, encoding="utf-8"):
        (tmp_path / "graph").write_text(text, encoding)
        return read_network(tmp_path / "graph", directed)[1]

    return read


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("exponent.gml", {("Ann", "Bo"): Fraction(5, 10**5), ("Bo", "Cy"): HALF}),
        ("nested.graphml", mutual({("Ann", "Bo"): HALF, ("Bo", "Cy"): HALF})),
        ("default-for-all.graphml", mutual({("Ann", "Bo"): -QUARTER, ("Bo", "Cy"): -QUARTER})),
        ("edge-kind.gexf", {("Ann", "Bo"): HALF, ("Bo", "Cy"): -HALF}),
        ("links-by-position.json", mutual({("Ann", "Bo"): QUARTER, ("Bo", "Cy"): HALF})),
    ],
)
def test_stored_files(name, expected):
    assert read_network(NETWORKS / name) == (["Ann", "Bo", "Cy"], expected)


def test_two_graphs_are_refused_and_read_once_they_are_one(ties):
    text = (NETWORKS / "two-graphs.graphml").read_text()
    with pytest.raises(InputError, match=r"holds 2 graphs.*put all the edges in one graph"):
        ties(text)
    joined = text.replace('</graph>\n  <graph id="more" edgedefault="undirected">', "")
    assert ties(joined) == mutual({("Ann", "Bo"): HALF, ("Cy", "Di"): HALF})


@pytest.mark.parametrize(
    ("text", "weight"),
    [
        (graphml(f"{EDGE}/>", WEIGHT), -2),
        (graphml(f'{EDGE}><data key="w">3</data></edge>', WEIGHT), 3),
        (graphml(f'{EDGE} weight="3" sign="-1"/>'), -3),
        (
            graphml(
                f'{EDGE}><data key="g"><Arc><EdgeLabel>rival</EdgeLabel></Arc></data></edge>',
                '<key id="g" yfiles.type="edgegraphics"/>',
            ),
            -HALF,
        ),
        (gexf(f'{EDGE} weight="3"/>', SIGN), -3),
        (gexf(f'{EDGE} type="rival"/>'), -HALF),
        (gexf(f'{EDGE}><attvalues><attvalue for="weight" value="0.1"/></attvalues></edge>'), Fraction(1, 10)),
        (gml("weight -2E+3"), -2000),
        (gml("weight 3", '# a 5" disk'), 3),
        (gml("weight 3", 'directed "false"'), 3),
        (pajek("*Edges\n2 1 rival"), -HALF),
        (pajek('*Edges\n2 1 l "rival"'), -HALF),
        (pajek('*Edges :2 "dislikes"\n2 1 3'), -3),
        (pajek("*Edges\n2 1 3 sign -1"), -3),
        (node_links({}, directed="false"), HALF),
        (node_links({}, graph={"edge_default": {"weight": -2}}), -2),
        (node_links({"source": 1, "target": 0}, [{"name": "A"}, {"name": "B"}]), HALF),
    ],
)
def test_weights_and_the_order_of_an_edges_ends(ties, text, weight):
    assert ties(text) == ties(text, encoding="utf-16") == mutual({("A", "B"): weight})
    assert ties(text, directed=True) == {("B", "A"): weight}


@pytest.mark.parametrize(
    "text",
    [
        graphml(f'{EDGE} directed="1"/>'),
        graphml(f'<node id="C"><graph edgedefault="directed">{EDGE}/></graph></node>'),
        gexf(f'{EDGE} type="directed"/>'),
        gml("directed 1"),
        node_links({"directed": True}),
    ],
)
def test_an_edges_own_direction(ties, text):
    assert ties(text) == {("B", "A"): HALF}


def test_xml_in_the_encoding_that_it_states(ties):
    text = '<?xml version="1.0" encoding="ISO-8859-1"?>' + graphml(f"{EDGE}/>").replace('"A"', '"Zoë"')
    assert ties(text, encoding="latin-1") == mutual({("Zoë", "B"): HALF})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (graphml(f'{EDGE} sourceport="north"/>'), "'sourceport'"),
        (graphml(f"{EDGE}/>" * 2), "counts once"),
        (graphml(f"{EDGE}/>").replace('<node id="B"/>', ""), "only the edges name"),
        (gexf(f'{EDGE} kind="cousin"/>'), "'kind'"),
        (gexf(f'{EDGE}><spells><spell end="1999"/></spells></edge>'), "'spells'"),
        (gexf(f"{EDGE}/>").replace(' id="A"', ' id="A" label="Ann"'), "by their ids"),
        (pajek("*Edges\n2 1 0.5 [1-3]"), "'times'"),
        (pajek("*Edges\n2 1 w 3"), "'width'"),
        (pajek('*Edges :1 "esteem"\n2 1'), "'section'"),
    ],
)
def test_what_is_left_out_gets_a_warning(ties, text, message):
    with pytest.warns(InputWarning, match=message):
        assert ties(text) == mutual({("A", "B"): HALF})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (graphml('<node id="C"><graph><hyperedge/></graph></node>'), "hyperedge"),
        (graphml('<node id="C"><locator/></node>'), "another file"),
        (graphml(f'{EDGE} id="e" weight="1"/>{EDGE} id="e" weight="2"/>'), "another weight"),
        (graphml(f'{EDGE}><data key="w">1</data><data key="w">2</data></edge>', WEIGHT), "both 1.0 and 2.0"),
        (graphml(f"{EDGE}/>", default="both"), "edgedefault must say"),
        (graphml("", f"{EDGE}/>"), "outside the graph"),
        (graphml('<edge source="A"/>'), "'source' and a 'target'"),
        (
            gexf(f'{EDGE} weight="1"><attvalues><attvalue for="weight" value="2"/></attvalues></edge>'),
            "one moment",
        ),
        (gml("weight 1,5"), "'1,5'"),
        (gml("weight 1 000"), "line 3: expected a key"),
        (gml("", 'node [ id 0 label "C" ]'), "two nodes have the id"),
        (gml("", "node [ id 2 graph [ edge [ source 0 target 2 ] ] ]"), "one flat graph"),
        (gml("") * 2, "2 graphs"),
        (gml("")[:-1], "cut short"),
        (gml("a [ " * 2000), "nested past"),
        (pajek("*Edges\n2 3"), "line 5: .* from 1 to 2"),
        (pajek("*Edges\n2 1\n") * 2, "second network"),
        (node_links({}, edges=[{"source": "A", "target": "C"}]), "both 'links' and 'edges'"),
        (node_links({}, hyperedges=[["A", "B"]]), "hyperedge"),
        (node_links({}, [{"name": "A"}, {"name": "B"}]), "give each node an 'id'"),
        (node_links({"source": 0, "target": 1}, [{"id": 1}, {"id": 2}]), "no node's id"),
    ],
)
def test_refusals_name_the_cause(ties, text, cause):
    with pytest.raises(InputError, match=cause):
        ties(text)
