"""Everything that reasons about schedules without starting a robot.

core/             The step function: all that the adversary may do next. Begin here.
starts/           Which starts a check covers, one from each class of symmetry.
search/           The breadth-first search over those steps, and its cycles.
counterexamples/  Turning a failing path into a trace that real robots can repeat.
verifying/        `verify` and `repeat`: questions, checkpoints, sweeps and results.
scouts/           Partial searches that look for failures during `stress`.
shrinking/        The search for a smaller start that fails in the same way.
synthesis/        Finding a rule table, or showing that none exists.

audit.py          Checks a real run's trace against the algorithm.
continuation.py   Whether a game can still be won.
inspection.py     `inspect`, with gatherable.py for whether a start can be gathered at all.
reached.py        The rules that `rules` draws for a function.
"""
