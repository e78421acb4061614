"""Starts swarms of real processes, on one machine or several, and sees them through to a result.

Terms
    launcher     The process in which `run` was called. It plans a run, and then follows its trace.
    agent        One process on each host. It forks, signals and reaps the run's other processes
                 when the launcher tells it to.
    services     The coordinator, the scheduler and the commentator. They run on the launcher's
                 machine, as children of its agent.
    incarnation  The number of a process among those that have had its name, from 0.

Where to begin
    run/         One run, from its settings to its result. All else here serves it or repeats it.
    agent/       The agent, and the commands that it takes.
    hosts/       Agents on other machines: reaching them, and noticing their loss.

Built on a run
    replay.py    Makes real robots repeat a trace.
    shrink.py    Reduces a failure to a small example, and replays that.
    stress/      Campaigns of many runs.
    play/        A game in which a person is the scheduler.

Support
    control.py   The client that gives orders to a running swarm.
    figures.py   The status and the figures by host, as users get them.
    logs.py      A run's log files.
"""
