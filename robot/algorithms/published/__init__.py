"""Algorithms from the literature, one to a file. Each names its source at the top.

Where to begin
    ring_three.py       Three robots gather on a ring.

The others
    ring_rendezvous.py  Two robots meet on a ring, though one may crash.
    min.py              Three robots patrol a ring. min_repaired.py changes one of its rules.
    tree_gather.py      Gathering on a tree, which is given as a graph.
    *.toml              Rule tables.
    gaps.py             Helpers for the ring algorithms.

On a ring, "ahead" is to the right in a view.
"""
