"""From a failing state or cycle to a trace that real robots can repeat."""
