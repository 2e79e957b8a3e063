"""The replication's experiments, their verdicts and their charts."""
