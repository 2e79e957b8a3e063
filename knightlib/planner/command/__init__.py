"""The `knightlib` command. The rest of the library loads only once the arguments are known to be right."""
