"""The adversary that tries every schedule. docs/verify.md argues why its reductions are sound."""
