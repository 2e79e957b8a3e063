"""This library's own method for games that are too large for the paper's: none of it is in the paper.

Start at `auto`. docs/search.md gives the formulas, and names the function that holds each.
"""
