"""Finding, capturing, loading and calling the code that users give us.

Theory of operation
    An algorithm has to run in many processes, perhaps on other hosts, and again long afterwards
    when a trace is replayed. It may also be wrong in any way: raise, hang, return nonsense, or be
    random. None of that may crash torus-swarm, or lead to a verdict that is false.

    So the work has three stages, and only the first happens in the user's own process.

    1. *Find* it, without running it. The result is a `Source`: plain data with the file's text and
       that of the local modules which it imports. It can be sent anywhere, and saved with a run.
    2. *Load* it, in a worker or an agent. An import cannot be undone, so each such process serves
       one algorithm. The launcher asks its questions through an `AlgorithmProxy`.
    3. *Call* it through a `LoadedAlgorithm`, which gives either a valid answer or one
       `AlgorithmError` that shows the view and the user's part of the traceback.

    Bundled algorithms and rule tables are *trusted*: they run only our own code, and skip all this.

Example
    `--algorithm mine.py`, where mine.py imports helpers.py. `find_algorithm` reads both files into
    a `Source`. An agent on another host gets that, and imports both from memory. If the user edits
    helpers.py meanwhile, every robot still runs the same code, and so does a later replay.

Where to begin
    source.py     Stage 1. local_imports.py follows imports. For a function that no file holds, as
                  in a notebook, see capturing.py, pickling.py and unpickling.py.
    loading.py    Stage 2, with importer.py. proxy.py asks a loaded algorithm from outside.
    algorithm.py  Stage 3.

The others
    Programs      program.py, program_algorithm.py and program_child.py, for `exec:`.
    Determinism   purity.py and randomness.py. witness.py offers them to the coordinator.
    Data files    reading.py notes what the code reads, and remote_inputs.py compares that on a
                  cluster. installed.py tells a user's files from a package's.
"""
