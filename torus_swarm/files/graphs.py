"""Reading a graph from an edge list, a GraphML file or a GML file. The content decides which."""

import csv
import re
import warnings
from os import PathLike
from pathlib import Path
from typing import Any

from torus_swarm.errors import InputError
from torus_swarm.files.textfile import Line, TextFile, is_file
from torus_swarm.model.graph.extra import check_installed, library
from torus_swarm.model.graph.space import Graph, from_networkx, is_graph_text

_WORD = re.compile(r""""([^"]*)"|'([^']*)'|((?:#|%|//).*|\{.*\}\s*$)|([^\s,;|]+)""")
"""A name in either kind of quotes, a comment or networkx's attributes, or a plain word."""
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|\.\d+)(e[-+]?\d+)?|[-+]?inf|nan", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"^([^,]*[^\s,;][\s;]+[^\s,;][^,]*[\s;]\d+),(\d+\s*)$")
_FIRST_END = re.compile(r"source|src|from|node[ _]?[1a]|start|origin", re.IGNORECASE)
_SECOND_END = re.compile(r"target|dst|dest|destination|to|node[ _]?[2b]|end", re.IGNORECASE)
_EMPTY_CELL = re.compile(r"^\s*[,;]+\s*[^\s,;]|[,;]\s*[,;]+\s*[^\s,;]")
_OTHER_FORMATS = {
    r"\s*(strict\s+)?(di)?graph\b[^\n\[]*\{": "Graphviz's DOT",
    r"\s*[\[{]": "JSON or Python",
    r"\s*\*vertices": "Pajek's format",
    r"\s*%%matrixmarket": "Matrix Market's format",
}


def graph_in(given: object) -> object:
    """Return the graph that a file holds. A family's name or a networkx graph passes as it is."""
    check_installed()
    names_a_file = isinstance(given, str) and (is_file(given) or not is_graph_text(given))
    return read_graph(Path(str(given))) if names_a_file or isinstance(given, PathLike) else given


def read_graph(path: Path) -> Graph:
    if not path.expanduser().exists() and not path.suffix:
        raise InputError(
            f"There is no file {path}. Name one, or give hypercube:3, complete:5, bipartite:3x4,"
            " cycle:9 or petersen."
        )
    file = TextFile(path, "graph file")
    suffix = path.suffix.lower()
    if suffix == ".graphml" or file.text.lstrip().startswith("<"):
        return _read_with_networkx(file, "GraphML")
    if suffix == ".gml" or re.search(r"^\s*graph\s*\[", file.text, re.MULTILINE):
        return _read_with_networkx(file, "GML")
    for pattern, name in _OTHER_FORMATS.items():
        if re.match(pattern, file.text, re.IGNORECASE):
            raise file.error(f"it looks like {name}. Save it as an edge list, GraphML or GML.")
    return _read_edge_list(file)


def _read_with_networkx(file: TextFile, kind: str) -> Graph:
    networkx = library("networkx")
    try:
        with warnings.catch_warnings(action="ignore"):
            if kind == "GraphML":
                graph = networkx.parse_graphml(file.text.lstrip())
            else:
                graph = _named_by_labels(networkx.parse_gml(file.text, label=None))
    except Exception as error:  # Its parsers raise nearly anything on a damaged file.
        raise file.error(f"it is not valid {kind} ({str(error)[:120]}). Save it again.") from None
    try:
        return from_networkx(graph)
    except InputError as error:
        raise file.error(str(error)) from None


def _named_by_labels(graph: Any) -> Any:
    """Name a GML graph's nodes by their labels in place of their ids, if each has a unique one."""
    labels = {node: str(label) for node, label in graph.nodes(data="label") if label is not None}
    are_unique = len(set(labels.values())) == len(graph)
    return library("networkx").relabel_nodes(graph, labels) if are_unique else graph


def _read_edge_list(file: TextFile) -> Graph:
    """Read a file with one edge on each line, with or without a heading."""
    lines = [line for line in file.lines if not _is_blank_or_a_comment(line.text)]
    rows = _rows_under_a_heading(file, lines) if lines else []
    if rows is None:
        rows = [(line, words) for line in lines if (words := _words_in(file, line))]
        if rows:
            _refuse_other_lists(file, rows)
    if not rows:
        raise file.error("it has no edges. Write the names of two nodes on each line.")
    for line, words in rows:
        _check_edge(file, line, words)
    ends = _without_decimal_points([name for _, words in rows for name in words[:2]])
    index = {name: at for at, name in enumerate(dict.fromkeys(ends))}
    edges = [(index[one], index[other]) for one, other in zip(ends[::2], ends[1::2], strict=True)]
    try:
        return Graph(list(index), edges)
    except InputError as error:
        raise file.error(str(error)) from None


def _is_blank_or_a_comment(text: str) -> bool:
    """A line of only punctuation, such as the rule under a table's heading, counts as blank."""
    return bool(re.fullmatch(r"[\s=*_|:+,;-]*|\s*(#|%|//).*", text))


def _rows_under_a_heading(file: TextFile, lines: list[Line]) -> list[tuple[Line, list[str]]] | None:
    """Read a table whose first line names the columns of the two ends. None if it has no such line.

    Other columns are ignored, unless one says that the edges are directed, as Gephi's can.
    """
    delimiter = next((each for each in "\t;,|" if each in lines[0].text), " ")

    def cells_of(line: Line) -> list[str]:
        (cells,) = csv.reader([line.text.strip(" ")], delimiter=delimiter, skipinitialspace=True)
        return [cell.strip() for cell in cells]

    heading, rows = cells_of(lines[0]), [(line, cells_of(line)) for line in lines[1:]]
    columns = [
        at
        for end in (_FIRST_END, _SECOND_END)
        for at, name in enumerate(heading)
        if end.fullmatch(name)
    ]
    if len(columns) != 2 or any(heading[at] in cells for at in columns for _, cells in rows):
        return None  # In the second case, those words are the names of nodes.
    for line, cells in rows:
        if "directed" in (cell.lower() for at, cell in enumerate(cells) if at not in columns):
            raise file.error("this edge is directed. Export an undirected graph.", line.number)
    return [
        (line, [cell for at in columns for cell in cells[at : at + 1] if cell])
        for line, cells in rows
    ]


def _words_in(file: TextFile, line: Line) -> list[str]:
    if _EMPTY_CELL.search(line.text):
        raise file.error("a cell is empty. Write the names of two nodes first.", line.number)
    found = _WORD.findall(_DECIMAL_COMMA.sub(r"\1.\2", line.text))
    words = [double or single or plain for double, single, ignored, plain in found if not ignored]
    if any(re.search("->|<-|→", word) for word in words) and "<->" not in words:
        problem = "an arrow makes the graph directed. Write only the names of the two nodes."
        raise file.error(problem, line.number)
    return [word for at, word in enumerate(words) if at != 1 or word not in ("-", "--", "<->")]


def _check_edge(file: TextFile, line: Line, words: list[str]) -> None:
    has_a_weight = len(words) == 3 and _NUMBER.fullmatch(words[2].removeprefix("weight="))
    if len(words) != 2 and not has_a_weight:
        raise file.error(
            f"{line.text.strip()[:40]!r} is no edge. Write two node names, and at most a weight."
            " Put a name with a space in quotes, and # before a comment.",
            line.number,
        )
    if words[0] == words[1]:
        raise file.error(f"node {words[0]} has an edge to itself. Remove that loop.", line.number)


def _refuse_other_lists(file: TextFile, rows: list[tuple[Line, list[str]]]) -> None:
    """Refuse two formats whose lines would pass for edges, and give another graph."""
    (first_line, first), rest = rows[0], [words for _, words in rows[1:]]
    names = {name for words in rest for name in words[:2]}
    if first == [str(len(names)), str(len(rest))] and len(rest) > 1:
        raise file.error(
            "this line may count the nodes and edges. If so, remove it. If it is an edge, swap its"
            " two names.",
            first_line.number,
        )
    if len({len(words) for _, words in rows}) > 1:
        for line, words in rows:
            if words[2:] and words[2] in names.union(first[:2]):
                raise file.error(
                    f"{words[2]} may be a weight or a further neighbour. Write one edge on each"
                    " line, and give a weight to all of them or to none.",
                    line.number,
                )


def _without_decimal_points(names: list[str]) -> list[str]:
    """Turn names such as 3.0 or 3.000e+00 into 3, if numpy or a spreadsheet wrote them all so."""
    are_decimals = all(re.fullmatch(r"\d{1,9}\.\d*(e\+0\d)?", name) for name in names)
    if are_decimals and all(float(name).is_integer() for name in names):
        return [str(int(float(name))) for name in names]
    return names
