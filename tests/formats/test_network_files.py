"""Networks as SNAP, KONECT, Gephi, networkx, pandas and R write them."""

import warnings
from fractions import Fraction

import networkx
import numpy as np
import pandas
import pytest
from helpers import ROOT

from fairsearch import InputError, InputWarning, generate
from fairsearch.constructions.networks import read_network

pytestmark = pytest.mark.filterwarnings("error::fairsearch.InputWarning")

MISREAD = ROOT / "tests" / "cases" / "misread"
HALF = Fraction(1, 2)
ONE_WAY = {("1", "2"): 3, ("2", "3"): -1}


def mutual(ties):
    return ties | {(b, a): weight for (a, b), weight in ties.items()}


@pytest.fixture
def saved(tmp_path):
    """Writes a file whose lines are parted by slashes."""

    def write(lines):
        (tmp_path / "ties.txt").write_text(lines.replace("/", "\n"), "utf-8")
        return tmp_path / "ties.txt"

    return write


@pytest.mark.parametrize(
    ("name", "ties"),
    [
        ("edges_header.csv", mutual({("0", "1"): HALF, ("1", "2"): HALF})),
        ("edges_percent_comments.txt", mutual({("1", "2"): 1, ("2", "3"): -1})),
        ("edges_directed.txt", {("0", "1"): -1, ("1", "2"): 1}),
        ("edges_directed_both_ways.txt", {("0", "1"): -1, ("1", "0"): 1}),
    ],
)
def test_headers_comments_and_directions(name, ties):
    people, read = read_network(MISREAD / name)
    assert (set(people), read) == ({name for pair in ties for name in pair}, ties)


@pytest.mark.parametrize(
    "lines",
    [
        "1 2 3/2\t3 -1",
        "1 2 3,0/2 3 -1,0",
        "1;2;3,0/2;3;-1",
        "1.0e+00 2.0e+00 3.0e+00/2.0 3.0 -1.0",
        "% sym signed/% 2 3 3/1 2 3 /2 3 -1 ",
        "# Undirected graph: toy/# FromNodeId\tToNodeId/1\t2\t3/2\t3\t-1",
        "Weight,Target,Source/3,2,1/-1,3,2",
        "von;nach;Gewicht/1;2;3/2;3;-1",
        "weight,node_a,node_b/3,1,2/-1,2,3",
        "TARGET_ACCOUNT,SOURCE_ACCOUNT,LINK_SENTIMENT/2,1,3/3,2,-1",
        '"","from","to","weight"/"1",1,2,3/"2",2,3,-1',
        "id1,id2,rating/1,2,3/2,3,-1",
        ",source,target,weight/0,1,2,3/1,2,3,-1",
        '"from" "to" "weight"/"1" "1" "2" 3/"2" "2" "3" -1',
        "source,target,sign,weight/1,2,1,3/2,3,-1,1",
        "source,target,weight,type/1,2,3,friend/2,3,1,Rival",
        "1 2 {'weight': 3}/2 3 {'weight': np.float64(-1.0)}",
        "%%MatrixMarket matrix coordinate real symmetric/3 3 2/2 1 3/3 2 -1",
        "*Vertices 3/*Edges/1 2 3/2 3 -1",
    ],
)
def test_mutual_ties(saved, lines):
    assert read_network(saved(lines))[1] == mutual(ONE_WAY)


@pytest.mark.parametrize(
    "lines",
    [
        "% asym signed/1 2 3/2 3 -1",
        "# Directed graph (each unordered pair of nodes is saved once): toy.txt/1 2 3/2 3 -1",
        "Source,Target,Type,Label,timeset,Weight/1,2,Directed,,,3.0/2,3,Directed,,,-1.0",
        "from,to,directed,weight/1,2,TRUE,3/2,3,TRUE,-1",
        "ratee,rater,rating/2,1,3/3,2,-1",
        ";1;2;3/1;0;3;0/2;0;0;-1/3;0;0;0",
        '*Vertices 3/1 "1" 0.5 0.5/2 "2"/3 "3"/*Arcs/1 2 3/2 3 -1',
    ],
)
def test_one_way_ties(saved, lines):
    assert read_network(saved(lines))[1] == ONE_WAY
    assert read_network(saved(lines), directed=False)[1] == mutual(ONE_WAY)


@pytest.mark.parametrize(
    "header", ["", "node_1,node_2/", "V1,V2/", "Person A,Person B/", "u,v/", "0,1/", "name,friend/"]
)
def test_a_header_is_no_tie(saved, header):
    assert read_network(saved(f"{header}Ann Lee,Bo/Bo,Cy"))[0] == ["Ann Lee", "Bo", "Cy"]


@pytest.mark.parametrize(
    "lines",
    [
        "a b/c d rival",
        "De Wit,To Ki/Bo,No",
        "a,b/a,d/d,c",
        "v1 v2/u1 u2",
        "node1 node2/node3 node4 rival",
        "agent1,agent2/agent2,x/x,y",
    ],
)
def test_a_tie_is_no_header(saved, lines):
    with warnings.catch_warnings(action="ignore"):
        assert len(read_network(saved(lines))[0]) == 4


@pytest.mark.parametrize(
    ("lines", "message", "ties"),
    [
        ("1,2,3,1500000000/2,3,-1,1500000600", "column 4, which holds times", mutual(ONE_WAY)),
        ("Our club/from,to,weight/1,2,3/2,3,-1", "title on line 1", mutual(ONE_WAY)),
        ("1 2 3/2 3", "line 2 has no weight", mutual(ONE_WAY | {("2", "3"): HALF})),
        ("1 2 3/2 NA 1", "'NA' for a node", mutual({("1", "2"): 3, ("2", "NA"): 1})),
        ("1,2,3/#7,2,1/2,3,-1", "for a comment", mutual(ONE_WAY)),
        ("1 2 1082040961", "column 3, which holds times", mutual({("1", "2"): HALF})),
        ("1 2 3/2 2 1/2 3 -1", "to themselves", mutual(ONE_WAY)),
        ("source,target,since,weight/1,2,May,3/2,3,June,-1", "column 'since'", mutual(ONE_WAY)),
        ("1 2 3/2 1 -1/2 3 -1", "as one-way", ONE_WAY | {("2", "1"): -1}),
        ("1 2 3/2 1 3/2 3 -1", "--directed or --undirected", mutual(ONE_WAY)),
        ("% asym/1 2 3 1500000600/1 2 9 1500000000/2 3 -1 1500000000", "latest weight", ONE_WAY),
        ("kuka,kenet/A,B", "if it is a header", mutual({("kuka", "kenet"): HALF, ("A", "B"): HALF})),
    ],
)
def test_what_is_left_out_or_assumed_gets_a_warning(saved, lines, message, ties):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert read_network(saved(lines))[1] == ties
    assert any(message in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("% bip unweighted/1 1/1 2", "bipartite"),
        ("1 2 3/1 2 4", "line 2: '1' and '2' already have a tie of another weight"),
        ("0 1 0/1 0 1/0 1 0", "matrix of ties"),
        ("1 2 3 4/2 3/3 4 5", "differ in length"),
        (",2,3/2,3,-1", "line 1: expected two names"),
        ("target,weight/A,1", "both a source and a target"),
        ("1 2 3/2 3 freind", "line 2: 'freind'"),
        ("source,target,sign,weight/1,2,1,-3", "the weight is negative"),
        ("<graphml><graph>", "not a readable GraphML file"),
        ("digraph G {/a -> b/}", "not read"),
    ],
)
def test_refusals_name_the_cause(saved, lines, cause):
    with pytest.raises(InputError, match=cause):
        read_network(saved(lines))


@pytest.mark.parametrize("kind", ["graphml", "gml", "gexf", "pajek", "graphml.gz"])
@pytest.mark.parametrize("directed", [False, True])
def test_files_that_networkx_writes(tmp_path, kind, directed):
    graph = networkx.DiGraph() if directed else networkx.Graph()
    graph.add_weighted_edges_from([("Zoë", "Bo O'Hara", 0.1), ("Bo O'Hara", "Cy", -2.0)])
    graph.add_node("Di")
    getattr(networkx, f"write_{kind.removesuffix('.gz')}")(graph, tmp_path / f"g.{kind}")
    assert read_network(tmp_path / f"g.{kind}") == read_network(graph)


@pytest.mark.parametrize(
    ("attributes", "weight"),
    [
        ({"sign": -1, "weight": 2.0}, -2),
        ({"Weight": -1}, -1),
        ({"sign": "-"}, -HALF),
        ({"kind": "rival"}, -HALF),
    ],
)
def test_attributes_in_any_case(attributes, weight):
    assert read_network(networkx.Graph([("A", "B", attributes)]))[1]["B", "A"] == weight


def test_gephi_keeps_names_in_labels_and_weights_in_values(saved):
    nodes = 'node [ id 0 label "Zoë" ]/node [ id 1 label "Bo" ]'
    path = saved(f'Creator "Gephi"/graph/[/directed 1/{nodes}/edge [ id 7 source 1 target 0 value -2.0 ]/]')
    assert read_network(path) == (["Zoë", "Bo"], {("Bo", "Zoë"): -2})


def test_an_unknown_attribute_gets_a_warning():
    with pytest.warns(InputWarning, match="'closeness'"):
        read_network(networkx.Graph([("A", "B", {"closeness": -1})]))


def test_frames_arrays_and_views():
    graph = networkx.Graph([(1, 2, {"weight": 3}), (2, 3, {"weight": -1})])
    rows = [[1, 2, 3.0], [2, 3, -1.0]]
    frames = networkx.to_pandas_edgelist(graph), networkx.to_pandas_adjacency(graph), pandas.DataFrame(rows)
    for source in (*frames, np.array(rows), graph.edges(data=True), networkx.node_link_data(graph)):
        assert read_network(source)[1] == mutual(ONE_WAY)


def test_nodes_that_count_from_one(cli, saved):
    def rivals(graph, *flags):
        result = cli("generate", "network", "--graph", graph, "--base", MISREAD / "base.csv", *flags)
        rows = zip(result.json["agents"], result.json["values"])
        return [agent for agent, row in rows if any(value < 0 for (value,) in row)], "warning" in result.err

    assert rivals(MISREAD / "edges_one_based.txt") == (["Bo", "Cy"], True)
    assert rivals(MISREAD / "edges_one_based.txt", "--first-node", 1) == (["Ann", "Bo"], False)
    assert rivals(MISREAD / "edges_one_based.txt", "--first-node", 1, "--directed") == (["Ann"], False)
    assert rivals(MISREAD / "edges_percent_comments.txt") == (["Bo", "Cy"], False)
    assert rivals(saved("1 2 rival/3 4")) == (["Ann", "Bo"], False)


@pytest.mark.parametrize("header", ["name,rival", "person,enemy", "student,dislikes", "id,rival_id"])
def test_a_header_can_say_that_all_are_rivals(saved, header):
    assert set(read_network(saved(f"{header}/Ann,Bo/Bo,Cy"))[1].values()) == {-HALF}
    assert read_network(saved(f"{header},weight/Ann,Bo,2"))[1] == mutual({("Ann", "Bo"): -2})


@pytest.mark.parametrize(
    ("comment", "one_way"),
    [
        ("Directed graph, not symmetric", True),
        ("ties are not symmetric", True),
        ("directed: ties need not be symmetric", True),
        ("This is a directed, signed network", True),
        ("the graph is directed", True),
        ("symmetric = FALSE", True),
        ("directed=True", True),
        ("Cast of a film directed by Ann Lee", False),
        ("self-directed learners", False),
        ("directed = F", False),
        ("non-directed graph", False),
        ("edges aren't directed", False),
        ("Undirected graph (from the directed one)", False),
    ],
)
def test_comments_on_direction(saved, comment, one_way):
    assert read_network(saved(f"# {comment}/1 2 3/2 3 -1"))[1] == (ONE_WAY if one_way else mutual(ONE_WAY))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("# films that Ann directed last year/1 2/2 3", "--directed or --undirected"),
        ("0,1,2/1,2,1/2,3,-1", "header that pandas writes"),
        ("0,1/5,6/6,7", "header that pandas writes"),
        ("0,1/0,2/1,2", "header that pandas writes"),
        ("0,5,6/1,6,7/2,7,5", "if it is an index"),
        ("A,B/Ann,Bo/Cy,Di", "if it is a header"),
        ('"from","to"/"Ann","Bo"/"Cy",NA', "'NA' for a node"),
        ("Ann Bo 2/bo Cy -1", "'Bo' and 'bo'"),
        ("source,target,weight,sign/Ann,Bo,2,1/Bo,Cy,1,0", "line 3 has the sign 0"),
    ],
)
def test_lines_that_leave_a_doubt(saved, lines, message):
    with pytest.warns(InputWarning, match=message):
        read_network(saved(lines))


@pytest.mark.parametrize(
    "lines", ["0 1/1 2", "source,target/0,1/0,2/1,2", "Nan,Na/Na,Bo", "# pals/Ann Bo/# more/Bo Cy"]
)
def test_lines_that_leave_none(saved, lines):
    assert len(read_network(saved(lines))[0]) == 3


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("# Ann/Bo 2/# Bo/Cy -1", "LGL"),
        ("0,1,2/0,1,0/1,0,1/0,1,0", "matrix of ties"),
        ('"","V1","V2","V3"/"1",0,1,0/"2",1,0,1/"3",0,1,0', "matrix of ties"),
        ("Ann,Bo,Cy/0,1,0/1,0,1/0,1,0", "matrix of ties"),
    ],
)
def test_other_forms_are_no_edge_lists(saved, lines, cause):
    with pytest.raises(InputError, match=cause):
        read_network(saved(lines))


@pytest.mark.parametrize(
    "lines",
    [
        "0,Ann,Bo/1,Bo,Cy",
        "1 Ann Bo/2 Bo Cy",
        "4,Ann,Bo,0.5/9,Bo,Cy,0.5",
        ",0,1/3,Ann,Bo/7,Bo,Cy",
        "nr,one,other/1,Ann,Bo/2,Bo,Cy",
        "index,source,target/0,Ann,Bo/1,Bo,Cy",
    ],
)
def test_an_index_holds_no_nodes(saved, lines):
    assert read_network(saved(lines)) == read_network(saved("Ann Bo/Bo Cy"))


def test_a_matrix_with_its_columns_in_another_order(saved):
    assert read_network(saved(",2,1,3/1,3,0,0/2,0,0,-1/3,0,0,0"))[1] == ONE_WAY


def test_a_tie_without_the_weight_that_others_have(tmp_path):
    graph = networkx.Graph([("a", "b", {"weight": 2}), ("b", "c")])
    networkx.write_gml(graph, tmp_path / "g.gml")
    for source in (graph, graph.edges(data="weight"), tmp_path / "g.gml"):
        with pytest.warns(InputWarning, match="has no weight"):
            assert read_network(source)[1]["b", "c"] == HALF
    networkx.write_gexf(graph, tmp_path / "g.gexf")
    assert read_network(tmp_path / "g.gexf")[1] == mutual({("a", "b"): 2, ("b", "c"): 1})
    assert read_network([("a", "b", 2), ("b", "c", "rival"), ("c", "d")])[1]["c", "d"] == HALF


@pytest.mark.parametrize("kind", ["Graph", "DiGraph", "MultiGraph", "MultiDiGraph"])
def test_a_view_of_the_edges_is_read_like_its_graph(kind):
    graph = getattr(networkx, kind)([(1, 2, {"weight": 3}), (2, 3, {"weight": -1})])
    views = [graph.edges, graph.edges(data=True), graph.edges(data="weight")]
    if graph.is_multigraph():
        views.append(graph.edges(keys=True, data=True))
        with pytest.warns(InputWarning, match="multigraph's keys"):
            read_network(list(graph.edges))
    for view in views:
        assert read_network(view)[1] == (ONE_WAY if graph.is_directed() else mutual(ONE_WAY))


def test_one_stray_node_does_not_turn_names_into_positions(saved):
    base, graph = {2: [10], 3: [20], 4: [30]}, saved("1 2 rival/2 3 friend")
    with pytest.raises(InputError, match=r"'1' is not an agent.*--first-node 1"):
        generate("network", graph=graph, base=base)
    assert generate("network", graph=graph, base=base, first_node=1).values[0] == [[10], [-5], [0]]


def test_a_format_that_counts_from_one_beside_agents_that_count_from_zero(saved):
    with pytest.warns(InputWarning, match="--first-node 1"):
        generate("network", graph=saved("% sym signed/1 2 -1"), base={0: [1], 1: [2], 2: [3]})


def test_a_timestamp_column_is_no_obstacle():
    with pytest.warns(InputWarning, match="holds times"):
        assert generate("network", items=1, graph=MISREAD / "edges_four_columns.csv").agents == (
            "31",
            "12",
            "45",
        )
