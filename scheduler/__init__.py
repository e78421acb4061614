"""The adversary: it delays messages, injects faults, or tries every schedule."""
