"""Cascades and payoff estimates, over compiled kernels that see only arrays."""
