"""The page of a game, and the server behind it. docs/guides/play.md is the manual."""
