"""One robot: the process that it runs in, and the algorithms that come with torus-swarm.

Where to begin
    process.py     The loop of a robot's process: ask for a snapshot, decide, send the move.
    algorithms/    The bundled algorithms. Its `__init__.py` lists them.
"""
