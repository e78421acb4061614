"""The exhaustive search: its graph, and which of its cycles are fair."""
