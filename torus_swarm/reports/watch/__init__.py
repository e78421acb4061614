"""The live page of a running swarm.

feed.py    Follows the trace, and tells a page what is new to it.
orders.py  Turns the page's clicks into orders of `torus-swarm control`.
server.py  The routes, and when the server closes.
child.py   The process that `run --watch` starts.
"""
