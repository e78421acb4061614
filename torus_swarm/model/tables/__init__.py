"""Algorithms as data: a table of rules, each a picture and an action. See docs/tables.md."""
