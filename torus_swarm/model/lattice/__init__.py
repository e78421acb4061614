"""The parts of the lattice, whose class is `Torus` in ../torus.py.

    views.py       What one robot sees. Begin here.
    looks.py       The same for many robots at once, for the checker.
    symmetries.py  The lattice's answers to the questions of `Symmetries`.
    numbered.py    The checker's tables, and the canonical forms of many states at once.
    wrap.py        How near robots come to meeting themselves round a torus.

They build on ../symmetry.py, ../forms.py and ../rigidity.py. Those stay where they are, because
users' pickles and their copies of the bundled algorithms name them.
"""
