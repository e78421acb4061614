"""The hosts of a run: this machine, those reached by SSH, and those that dial in.

Every other host runs `torus-swarm agent`. Either the launcher starts that through SSH, or a person
starts it with the run's join file. It connects to the launcher, and passes commands on to an
ordinary agent (see deploy/agent). The robots that it starts connect straight to the scheduler.

Terms
    roster      The hosts that the user asked for.
    fleet       The agents on other machines that the launcher is in contact with.
    invitation  The address and keys with which an agent joins. The join file holds one.
    label       A host's name within a run, which is unique.
    lease       How long either side waits for a silent other, before it gives up.

On the launcher's side
    agents.py      `Hosts`, the one interface that a run uses. Begin here.
    fleet.py       Admits remote agents, and notices when they are lost or return.
    roster.py      Checks the flags, and deals robots out. hostlist.py reads `--hosts`.
    listening.py   Chooses the address to listen on.
    ssh.py         Starts an agent through SSH.

On the other host, or on both
    remote.py      The command `torus-swarm agent`.
    link.py        The reliable stream between the two.
    invitation.py  The join file.
"""
