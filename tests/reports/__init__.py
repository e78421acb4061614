"""A package, so that the browser is closed before the tests of any other folder run."""
