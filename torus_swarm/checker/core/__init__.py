"""States, the policy and the one step function, on which every search is built."""
