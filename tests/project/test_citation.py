"""CITATION.cff names today's version, no person as our author, and the paper."""

from pathlib import Path

import yaml

import knightlib as kl

CITATION = yaml.safe_load((Path(__file__).parents[2] / "CITATION.cff").read_text(encoding="utf-8"))


def test_it_has_the_keys_that_the_format_requires_and_the_librarys_version():
    assert {"cff-version", "message", "title", "authors"} <= CITATION.keys()
    assert CITATION["version"] == kl.__version__


def test_our_author_is_an_entity():
    assert [set(author) for author in CITATION["authors"]] == [{"name"}]


def test_it_cites_the_paper_that_the_library_names():
    (paper,) = CITATION["references"]
    assert [author["family-names"] for author in paper["authors"]] == ["Tang"]
    assert paper["url"].removeprefix("https://arxiv.org/abs/") in kl.__doc__
