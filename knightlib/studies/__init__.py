"""Experiments that solve or audit many games."""
