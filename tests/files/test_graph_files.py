"""Graph files and starts on graphs are read as meant, or refused with the cause."""

from pathlib import Path

import networkx
import pytest

from torus_swarm import InputError, Start, algorithm, verify
from torus_swarm.files.spaces import space_named
from torus_swarm.files.starts import given_start
from torus_swarm.model.graph.space import parse_graph

PATH = {frozenset("01"), frozenset("12"), frozenset("23")}


def read(text, name="graph.txt"):
    Path(name).write_text(text, encoding="utf-8")
    return space_named({"graph": name})


def edges_of(graph):
    return set(map(frozenset, graph.graph.edges))


@pytest.mark.parametrize(
    "text",
    [
        "0 1\n1 2\n2 3",
        "# a path\r\n0\t1  # first\r\n\r\n% more\r\n1 2\r\n2 3 // last\r\n",
        "0 1 2\n1 2 0.5\n2 3 1e-3",
        "0 1 {'weight': 2, 'name': 'a b'}\n1 2 {}\n2 3 {}",
        'Source,Target,Weight\n"0","1",3\n1,2,3\n2,3,1',
        "from;to;length\n0;1;1,5\n1;2;2,5\n2;3;1",
        ",weight,target,source,Type\n0,n/a,1,0,Undirected\n1,2,2,1,Undirected\n2,,3,2,Undirected",
        "source target\n0 1\n1  2\n2 3",
        "0 -- 1\n1 - 2\n2 -- 3;",
        "0 1\n1 0\n1 2\n2 1\n3 2",
        "0.000e+00 1.000e+00\n1.0 2.0\n2. 3.",
    ],
)
def test_edge_lists(text):
    assert edges_of(read(text)) == PATH


@pytest.mark.parametrize("write", [networkx.write_graphml, networkx.write_gml])
@pytest.mark.parametrize("name", ["graph.txt", "graph"])
def test_graphml_and_gml_keep_names_and_coordinates(write, name):
    source = networkx.Graph([("New York", "b"), ("b", "c")])
    for at, node in enumerate(source):
        source.nodes[node].update(x=at, y=-at / 2)
    write(source, name)
    graph = space_named({"graph": Path(name)})
    assert graph.positions == {"New York": (0, 0), "b": (1, -0.5), "c": (2, -1)}
    assert edges_of(graph) == set(map(frozenset, source.edges))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a -> b\nb -> c", "line 1: .*directed"),
        ("graph [ directed 1 node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]", "directed"),
        ("Source,Target,Type\na,b,Directed", "line 2: .*directed"),
        ("a,b,1\nb,,2", "line 2: a cell is empty"),
        ("source,target,weight\na,b,1\nb,,2", "line 3: .*no edge"),
        ("a b\nc d", "not connected"),
        ("".join(f"n{node} n{node + 1}\n" for node in range(200)), "201 nodes is too large"),
        ("a b\nb b", "line 2: .*itself"),
        ("a b c d\nb c d a", "line 1: .*no edge"),
        ("0 1 2\n1 3\n2 3", "line 1: 2 may be a weight or a further neighbour"),
        ("4 3\n1 2\n2 3\n3 4", "line 1: .*count the nodes and edges"),
        ("digraph { a -> b }", "DOT"),
        ("[[0, 1], [1, 2]]", "JSON"),
        ("<graphml><graph", "not valid GraphML"),
        ("graph [ node [", "not valid GML"),
        ("# nothing", "no edges"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_a_usable_graph_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("hypercube:8", "256 nodes is too large"),
        ("complete:999999999", "too large"),
        ("complete:1", "too small"),
        ("cycle:2", "too small"),
        ("star:5", "names no graph"),
        ("peterson", "no file peterson.*petersen"),
        (networkx.DiGraph([(0, 1)]), "directed"),
        (networkx.Graph([(1, "1")]), "Two nodes"),
        (7, "no graph"),
    ],
)
def test_what_names_no_graph_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        space_named({"graph": given})


def test_an_algorithm_may_declare_a_file_and_a_table_no_graph_at_all():
    graph = read("0 1\n1 2\n2 3")
    assert algorithm(graph="graph.txt")(lambda view: 1).declaration.torus == graph
    Path("table.toml").write_text('sight = 1\ngraph = "petersen"')
    with pytest.raises(InputError, match=r"line 2: rule tables .* a graph lacks"):
        verify(algorithm="table.toml")


ODD_NAMES = parse_graph(networkx.path_graph(["a", "b", "New York", "#1", 'x:"A', "a:A"]))


def start_in(text, colours=""):
    Path("start.txt").write_text(text)
    return given_start("start.txt", ODD_NAMES, None, ODD_NAMES, colours)


def test_a_start_file_lists_names():
    assert start_in("# robots\na, b\nb 'New York'  # two on b").robots == (
        "a",
        "b",
        "b",
        "New York",
    )
    start = start_in("b:B a", "AB")
    assert (start.robots, start.colours) == (("b", "a"), "BA")


@pytest.mark.parametrize("colours", ["", "ABABAB"])
def test_a_printed_start_reads_back(colours):
    start = Start(ODD_NAMES, ODD_NAMES.names, colours)
    assert start_in(start.in_one_line(), colours[:2]).stacks == start.stacks


@pytest.mark.parametrize(
    ("text", "cause"), [("a\nz", "line 2: .*no node 'z'"), ("b:B", "no lights"), ("# a", "no node")]
)
def test_a_start_that_is_not_understood_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        start_in(text)
