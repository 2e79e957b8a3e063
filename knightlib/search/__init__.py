"""This library's own method for games that are too large for Algorithm 1. None of it is in the paper.

Start at `auto`. docs/search.md gives the formulas, and names the function that holds each.
"""
