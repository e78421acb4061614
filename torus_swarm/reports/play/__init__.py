"""The page of a game, and the server behind it. The game itself is in deploy/play.

The manual is docs/guides/play.md.

server.py    The routes. Begin here.
page.py      The state that the page is sent.
requests.py  Requests about the whole game, such as undo, load and "Can I still win?".
orders.py    Orders for the scheduler: serve a look, land a move, inject or hand over.
faults.py    The faults that a player may inject.
uploads.py   Reads a start or a trace that the player has picked.
"""
