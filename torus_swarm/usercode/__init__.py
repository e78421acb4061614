"""Finding, capturing, loading and calling the code that users give us."""
