"""The host agent: one process on each host that forks, signals and reaps the others."""
