"""One robot: its process loop, its algorithm and the paper's protocol."""
