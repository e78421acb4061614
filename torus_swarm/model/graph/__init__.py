"""The second kind of space: any connected, undirected graph. Its nodes are their names.

    space.py       The class `Graph`, its named families, and its form as text. Begin here.
    view.py        `GraphView`, which an algorithm gets.
    model.py       How a view is made so that it shows no more than a robot can tell.
    symmetries.py  The graph's answers to the questions of `Symmetries`.
    bliss.py       The calls to igraph, which finds canonical labellings and automorphisms.
    extra.py       Loads igraph and networkx, which are optional.

A star or a complete graph has far too many symmetries to list. So every question about symmetry is
put as one about a graph with coloured vertices, which the BLISS algorithm answers without a list.
"""
