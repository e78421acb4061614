"""Which starts a check covers.

selection.py  The starts of one size, as the algorithm's conditions narrow them. Begin here.
census.py     Lists one start from each class of symmetry.
batches.py    Cuts a check into parts that are explored and saved one at a time.
"""
