"""The exhaustive search. search.py has its loop, and graph.py stores the states and their edges."""
