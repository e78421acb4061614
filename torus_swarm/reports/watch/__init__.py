"""The live page of a running swarm.

Its server is no part of the run. It reads the trace and gives orders as any other process could.

    feed.py    Follows the trace, and tells a page what is new to it. Begin here.
    orders.py  Turns the page's clicks into orders of `torus-swarm control`.
    server.py  The routes, and the run that they are about.
    child.py   The process that `run --watch` starts, and when it closes.
"""
