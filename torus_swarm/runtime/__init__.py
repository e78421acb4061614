"""What our processes need from the operating system and from each other.

Where to begin
    messages.py      What robots, scheduler and coordinator say to each other.
    sockets.py       The ZeroMQ sockets that carry it.

The others
    Child processes  children.py starts and ends them. error_output.py finds out why one failed.
    Worker pools     pools.py opens one for a check or a campaign. It is local (workers.py), or on
                     a Dask cluster (cluster.py here, and dask_worker.py there).
    Time             clock.py (a clock that skips suspensions), timers.py (actions for later) and
                     time_limit.py (interrupting users' code).
    The machine      capacity.py (usable cores and memory) and installation.py (our own files).
    The terminal     streams.py (robust output), suspension.py (Ctrl-Z) and browser.py.
"""
