"""The hosts of a run: this machine, those reached by SSH, and those that dial in."""
