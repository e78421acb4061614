"""Reading what users write, and the formats that our commands store.

The readers forgive the ways in which people save files, such as encodings, titles and spreadsheets'
habits. What they cannot read in exactly one way, they refuse with an InputError that names the line
and a remedy.

Where to begin
    textfile.py      Decodes a user's file, and makes errors that point into it.
    events.py        The lines of a trace, which is the record of a run.

What users write
    Starts           starts.py takes a start in any form, and startfile/ reads it from a file.
    Spaces           spaces.py takes the keywords, and maps.py and graphs.py read the files.
    Algorithms       tables/ reads and writes rule tables.
    Settings         settings.py reads scenarios and campaigns, whose keys keywords.py declares.
    Values           units.py (durations and `key=value`), delays.py (distributions of time) and
                     measurements.py (files of measured delays).
    Shared           titles.py (which lines may be skipped) and toml_syntax.py.

What commands store
    folders.py       The `--out` folder, and saving a file safely.
    commentary.py    What the algorithm says about a trace.
    results.py       A campaign's `results.csv`. logbook.py has the rest of what it learns.
"""
