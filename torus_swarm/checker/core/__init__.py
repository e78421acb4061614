"""The checker's step function. Every search in this project is built on it.

Theory of operation
    A *state* says where each robot is, and what it might already have decided. The adversary's
    steps lead from state to state, and a check explores all states that a start can reach. Three
    ideas keep their number small, and their cost low.

    1. Looks are not steps. Each robot carries the set of all actions that it could have decided on
       since it last acted, its *pending* actions. To let a robot act is to pick one of those. An
       action from an earlier state is what a stale view amounts to.
    2. Robots have no names, and symmetric states are one state. Each is stored as a *key*: the
       bytes of its canonical image.
    3. Thousands of states take their steps together. A `StateBatch` has a row for each state and a
       column for each robot. A robot is two numbers: its node, and the *tag* that stands for its
       `RobotState` (colour, pending actions, faults). A rule for one robot is written in plain
       Python, and a `Lookup` table applies it to whole arrays.

    A state can fail at once, as with a collision or a rest short of the goal. Or it can lie on a
    fair cycle that the goal forbids, which fairness.py decides after the search.

Example
    Robots A and B stand on nodes 0 and 1 of a ring, and walk towards each other. Both may look,
    so A gets "right" as pending, and B gets "left". Under ASYNC one acts at a time. If A acts, both
    stand on node 1, but B still has "left" pending. In that state a fresh look tells B to stay, yet
    the adversary may pick the old action. So B can leave the gathered swarm, and the check fails.
    If B acts first, the result is a mirror image of this state, and gets the same key.

Where to begin
    dynamics.py   `Dynamics.expand`, the step function itself.
    states.py     States as arrays, and as keys. steps.py has the other arrays that it uses.
    tags.py       The tables that apply the rules of model/tags.py to arrays.
    schedules.py  Who may act together, in each model of time.
    policy.py     What each robot may decide. It keeps answers in memory.py, and has workers call
                  the algorithm through judge.py, answers.py and orders.py.
    strikes.py    The faults that an algorithm claims to tolerate, as further steps.
    neglect.py    Goals that are about visiting nodes.
    fairness.py   Whether a cycle can be fair.
    rounds.py     A variant of the step function that counts rounds.
    problem.py    What a search is about. runner.py says where users' code is run.
"""
