"""The coordinator: the process that is the physical world.

It serves each look a snapshot, applies each move when it arrives, and writes both to the trace. It
holds nothing back, and so has no say in the schedule.

    world.py    The robots' positions as a fold over the events of a trace. Begin here.
    server.py   Turns requests into events and replies, with no I/O. process.py adds the socket.
    turns.py    Whether a request is the robot's next one, a repeat, or out of turn.
    options.py  Turns a robot's answer into steps in the world.
    trace.py    Writes and follows the trace. traces.py reads a whole one, for users.
    table.py    The faults that are in force. budget.py says which the algorithm's claim covers.
    clock.py    The run's time, without pauses.

A run has no last message, so its verdict must be read from the events:

    verdict.py   The `Referee`, which puts each change to the goal.
    cycles.py    Notices that a run has gone round a fair cycle, and could do so for ever.
    fairness.py  Cuts a run into *epochs*, in each of which every robot looks and answers.
    visits.py    Which nodes have been visited.
"""
