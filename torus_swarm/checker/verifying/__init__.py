"""The commands `verify` and `repeat`, around the search.

verify.py        The function, its arguments, and the workers. Begin here.
question.py      Which starts a check covers, with every default filled in.
check.py         One size in one model of time, batch by batch.
checkpoint.py    The batches that are done, so that a check can be resumed.
larger.py        Whether a verdict also covers every larger torus.
sweep.py         Several checks with one verdict. stored_sweep.py lets a sweep grow.
result.py        What came of it. table.py lays that out, and record.py stores it.
repeat.py        Asks a stored question again.
"""
