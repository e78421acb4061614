"""The model of computation: spaces, what robots see, what they may answer, and what they must
achieve.

This package does no I/O and starts no process. The real swarm and the checker both build on it,
which is why a counterexample of the checker can be replayed by real robots.

Theory of operation
    A robot lives in cycles. It *looks*, and gets a *view*: a snapshot of the space with itself at
    the origin. Its algorithm maps that view to an answer. Later the answer takes effect as a *move*
    of one hop. A robot has no name and no memory, so the view is all that it knows.

    Robots share no directions. So the adversary presents each look in a *frame* of its choice,
    which on a lattice is a mirror image. The `Bearings` of the look translate the robot's answer
    back into a step in the world. A `Goal` then judges states, steps, and what goes on for ever.

Example
    Two robots stand on nodes 0 and 2 of a ring of five. The first is shown `#.#..` in frame 0, and
    `#..#.` in the frame that flips the columns. An algorithm that walks towards the nearer robot
    answers RIGHT to the first view and LEFT to the second. Both become the same step, to node 1.

Where to begin
    space.py       The interface to a space. `Torus` in torus.py and graph/ implement it.
    senses.py      What robots can sense, and the `Model` that makes their views.
    view.py        `View`, `Move` and `Action`: what an algorithm gets and gives.
    algorithm.py   An algorithm with its declaration. declare.py has the decorators that make one.
    goals/         Gathering, exploring, patrolling and the other goals. verdict.py names outcomes.
    start.py       Where robots begin, and how symmetric that is.

The others
    Starts         lawful.py (conditions), draws.py and families.py (random ones), picture.py and
                   patterns.py (pictures), smaller.py (for shrinking).
    Symmetry       symmetry.py, forms.py and rigidity.py, and the rest of the lattice in lattice/.
    Algorithms     orders.py and configuration.py (orders for a whole swarm), tables/ (rule tables).
    The checker's  numbered.py, looks.py, tags.py and arrays.py. They load numpy.
    Support        occupancy.py, kinds.py, arguments.py and numbers.py. grid.py and line.py only
                   let old pickles load.
"""
