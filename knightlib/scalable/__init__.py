"""This library's own method for games that are too large for the paper's: none of it is in the paper."""
