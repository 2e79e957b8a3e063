"""Solvers for one game, and the audit that scores what they return."""
