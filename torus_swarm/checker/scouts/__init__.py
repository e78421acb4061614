"""Scouts: cheap searches that choose starts and schedules worth a real run."""
