"""Launching swarms and campaigns, and showing what came of them."""
