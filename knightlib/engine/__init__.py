"""Compiled kernels that run 64 worlds to a machine word. They do fast what `paper` defines."""
