"""The host agent: one process on each host that forks, signals and reaps the others.

Forking from a process that has already imported the algorithm is much faster than starting an
interpreter for each robot, and the children share its memory. The launcher cannot do that itself,
because it has threads and must not import users' code.

A run is this exchange: `Prepare`, answered by `Ready`; a `Spawn` for each process; `Output` and
`Exited` as they happen; and at last `Dismiss`, or `Clear` if the agent is to serve another run.

    commands.py  The messages in both directions. Begin here.
    process.py   The agent's own loop.
    handle.py    The launcher's end of the pipes, and agents that are kept between runs.
    loaded.py    The users' code that the agent imports for its children.
    tasks.py     What a child does after the fork.
    limits.py    Checks that the host has enough descriptors, processes and memory.
    cores.py     Hints to the kernel's scheduler.
"""
