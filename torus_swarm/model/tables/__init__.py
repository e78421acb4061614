"""Rule tables: algorithms that are written as small pictures, each with an action.

    cells.py  What a robot sees on one cell, and what a rule may ask of it. Begin here.
    rule.py   One picture with its action.
    table.py  Matching all rules against a view, in every mirror image.

`files/tables/` reads and writes them.
"""
