"""Turning a path through the checker's states into a trace that real robots can repeat.

The search knows states only up to symmetry, with no names for robots and no looks. Both are put
back here.

    refutation.py  The whole job, from a failing state to a `Counterexample`. Begin here.
    walks.py       Takes the same steps again with named robots, in the user's coordinates.
    schedule.py    Places the looks, and plays it all in the coordinator's `World`.
    worst.py       The same for the longest schedule of a check that holds.
"""
