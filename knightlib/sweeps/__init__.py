"""Many games or many strategies at once: sweeps, their cache and workers, and baselines."""
