"""Which starts a check covers, and how they are listed or drawn."""
