"""Finds a rule table that solves a problem, or shows that none exists.

Theory of operation
-------------------

An algorithm is one *choice* of action for each view. There are far too many views and states to
write the whole question down as a formula, so the formula is grown on demand:

1. A SAT solver proposes a *candidate*: choices that satisfy all clauses so far.
2. The candidate is tried from the starts. Views and states get their variables when first met.
3. If it fails, the steps that led to the failure become clauses, and the loop goes on.

There are three kinds of variable: "this action is chosen on this view", "this state is reachable"
and "this start is served". One invariant makes the verdict `impossible` sound:

    Take any algorithm. Set its choices true, the starts from which it meets the goal, and the
    states that it reaches from those. Then every clause is true.

The starts are the solver's assumptions, so a contradiction also says which of them are to blame.
The verdict `found` needs no trust in this package, because `verify` confirms the table.

Nearly all candidates are bad, so the tests run from cheap to dear, and the first failure ends a
try. For patrols and exploration under FSYNC, the first test follows single schedules on the
smallest size, and then on larger ones. The last test is always the checker's full graph in the
problem's own model.

The modules
-----------

    synthesize.py    The public function, which runs one search for each set of colours
    problem_file.py  The problem, and the tables that are made from it
    size.py          Its starts, unless it is too large
    search.py        The loop
    formula.py       The solver and the clauses
    choices.py       The variables of the algorithm
    rounds.py        Fault-free FSYNC rounds, one at a time: the graph of the cheap test
    lassos.py        The cheap test
    graph.py         The full graph, from the checker's step function
    cycles.py        Its fair cycles that miss the goal
    detours.py       A guide for gathering
    rules.py         From choices to a readable table
    evidence.py      From clauses to DIMACS, with a legend
    record.py        The result, and the folder that stores it
    repeat.py        Checking such a folder again
"""
