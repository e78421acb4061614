"""The searches behind `shrink`: for a smaller start that fails in the same way."""
