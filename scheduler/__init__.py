"""The scheduler: the process between the robots and the coordinator, where the adversary sits.

Theory of operation
    Robots never talk to the coordinator directly. Every request and every reply passes through
    here, and is *held* for real time. Whoever decides when held messages pass decides the schedule,
    and so is the adversary of the model. It cannot change what a robot has decided.

    A robot's cycle gives three chances to hold it: its `Look` on the way up, the `Snapshot` on the
    way down, and its answer, an `Act`, on the way up. An answer with a new colour is held twice:
    for the colour, and then for the hop. An `Act` usually also asks for the next look, to save a
    message, but the adversary still holds the two separately.

    Requests are numbered, and a robot repeats one until its reply comes. So faults may lose, copy
    or reorder any message, and the scheduler itself may be killed. It keeps no state that matters:
    it follows the trace with its own copy of the `World`, and a new scheduler begins from there.
    Each process of a robot has a number, its *incarnation*, so that a replaced one is refused.

Example
    Robots A and B both look, and both answer with a hop. The adversary releases A's hop, and keeps
    B's. The coordinator moves A. When B's hop is released, it rests on a view that is out of date.
    That stale move is what makes the schedule asynchronous.

Where to begin
    relay.py           The logic, with no I/O. process.py puts the sockets around it.
    conversation.py    The state machine of one robot's messages, which the relay follows.
    stage.py           What an adversary can see and do. driver.py calls it.
    adversaries/       The bundled adversaries.

The others
    Faults             active_faults.py (which are due), injector.py (their effects), slow_links.py.
    Changes in a run   operator.py carries out the launcher's orders, which console.py defines.
    Replays and games  script.py, recorded_cycle.py and player.py.
    Commentary         commentator.py names the rule behind each move, in commenting.py's process.
    Support            outbox.py (events for the trace), identity.py and retries.py.
"""
