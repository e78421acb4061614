"""The searches behind `shrink`, for a smaller start that fails in the same way.

shrinker.py  The passes, and what counts as smaller. Begin here.
cuts.py      Ways to make a start smaller.
bounds.py    Which of those starts are still worth showing.
"""
