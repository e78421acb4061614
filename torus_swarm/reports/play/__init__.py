"""The page of a game, and the server behind it. docs/play.md is the manual."""
