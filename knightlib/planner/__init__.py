"""A monitoring plan for one's own network, with its report."""
