"""`solve` and `audit`, and the `Solution` with its file."""
