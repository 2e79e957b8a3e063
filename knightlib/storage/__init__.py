"""The files that users keep: the plan file, the results file, and their older versions."""
