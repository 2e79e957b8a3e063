"""Delimited edge lists: SNAP, KONECT, Network Repository, Gephi, NetworkX and spreadsheets."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

from . import cells, claims, headings, matrix
from .cells import COMMENT, SEPARATORS, Row
from .ends import Sample, find_ends, kind_of
from .layout import Layout, find_layout
from .listing import DIRECTIONS, NUMBER, UNSAID, Column, Listing, shown
from .options import Options
from .text import blocks, lines, offset

Run = tuple[Iterable[int], list[str]]  # the line of each row, and the cells of all the rows end to end
_MOST_CELLS = 1_000_000  # that are held as Python strings at a time
_WITH_DICT = re.compile(r"(?:(\S++)\s++(\S++)\s++|([^,;|\t]++)[,;|\t]([^,;|\t]++)[,;|\t])\{(|'.*)\}\s*+")
_ITEM = re.compile(r"'([^']*)': (?:np\.\w+\()?('[^']*'|[^,)]*)")


def read(text: str, options: Options, *, separator: str | None = None) -> Listing:
    bare = cells.without_comments(text)
    first = next((line for line in lines(bare) if not line.isspace()), "")
    unsaid = not options.names_ends and options.header is None
    if unsaid and separator is None and _WITH_DICT.fullmatch(first):
        return _read_with_dicts(bare)
    separator = separator or cells.find_separator(bare)
    if separator == " " and "#" in bare:
        bare = re.sub(r'^((?:[ \t]*+(?>"[^"\n]*+"|\S++)){2,}?)[ \t]+#(?!\S).*', r"\1", bare, flags=re.M)
    sample = cells.sample(bare, separator)
    if not sample:
        raise ValueError("The file holds only comments or blank rows: give one that lists a network.")
    comments = [line.strip() for line in islice(lines(text), min(sample[0][0] - 1, 1000)) if line.strip()]
    konect = claims.konect_kind(comments)
    if not options.names_ends and not konect and (listing := matrix.read(bare, separator, sample)):
        return listing

    layout = find_layout(sample, comments, separator, options)
    listing = Listing(f"an edge list separated by {SEPARATORS[separator]}")
    if len(bare) < len(text):
        headed = bool(layout.header) and separator != " " and not comments
        if restored := _names_like_comments(text, separator, layout, headed, listing):
            bare = restored
            layout = find_layout(cells.sample(bare, separator), comments, separator, options)
    if not layout.body:
        raise ValueError("The file has a header but no rows: give one with an edge on each line.")
    first_rows = Sample(layout.header, [row for _, row in layout.body], layout.width)
    if not options.names_ends and (konect or layout.counts and layout.width == 3):
        options = replace(options, source=0, target=1)
    ends = find_ends(first_rows, options, listing)
    _fill(listing, _runs(bare, separator, layout), first_rows, ends, konect == "bip")
    _describe(listing, layout, first_rows, ends)
    listing.directions = claims.direction(comments, layout.titles)
    read_directions(listing)
    if comments and listing.guessed and not layout.header:
        # NumPy writes a header as a comment. Whatever it calls the ends, their direction is then in doubt.
        names = cells.split(comments[-1][1:].strip(), separator)
        if len(names) == layout.width and claims.direction(comments[-1:], []) == UNSAID:
            listing.unordered = [first_rows.column(end) for end in ends]
    claims.check_counts(listing, comments, layout, may_lead=unsaid and not (layout.header or konect))
    if options.header is None and not layout.header:
        _doubt_first_row(listing, *layout.body[0])
    return listing


def _names_like_comments(text: str, separator: str, layout: Layout, headed: bool, listing: Listing) -> str:
    """A row such as `#news,#sport` is an arc in a `headed` table, and then the text with it is returned."""
    nodes = {cell for _, row in layout.body for cell in row}
    start = offset(text, layout.body[0][0]) if layout.body else 0
    found = []

    def keep(match: re.Match[str]) -> str:
        if re.match(r"\s*[#%]\w", match[0]):
            row = cells.trimmed(cells.split(match[0], separator))
            if len(row) == layout.width and (headed or match.start() >= start or nodes & set(row)):
                found.append(match[0].strip())
                return match[0] if headed else ""
        return ""

    restored = COMMENT.sub(keep, text)
    if found:
        fate = "read as edges: to make one a comment, put a space after its # or %"
        fate = fate if headed else "skipped as comments: to read one as an edge, quote its first name"
        listing.doubts.append(f"Lines such as {shown(found[0])} ({len(found):,} in all) were {fate}.")
    return restored if found and headed else ""


def _chunks(runs: Iterator[Run]) -> Iterator[Run]:
    """Short runs joined into long ones."""
    places: list[int] = []
    flat: list[str] = []
    for more_places, more_cells in runs:
        places += more_places
        flat += more_cells
        if len(flat) >= _MOST_CELLS:
            yield places, flat
            places = []
            flat = []
    yield places, flat


def _runs(text: str, separator: str, layout: Layout) -> Iterator[Run]:
    """Regular blocks at once, and others row by row."""
    width = layout.width
    line = layout.body[0][0]
    start = offset(text, line)
    for block in blocks(text, start):
        if '"' in block:  # A quoted cell may run on into the next block.
            yield from _mended(cells.rows(text[start:], separator, line), separator, layout)
            return
        flat = cells.even_cells(block, separator, width)
        if flat and {"", *layout.header[:1]}.isdisjoint(map(str.strip, flat[::width])):
            yield range(line, line + len(flat) // width), flat
        else:
            yield from _mended(cells.rows(block, separator, line), separator, layout)
        start += len(block)
        line += block.count("\n")


def _mended(rows: Iterator[Row], separator: str, layout: Layout) -> Iterator[Run]:
    """Rows of the table's width, without blank ones and repeats of the header."""
    width = layout.width
    header = layout.header
    suspect = {"", *header[:1]}
    one_word_cells = separator == "\t" and not any(" " in cell for _, row in layout.body for cell in row)
    for line, row in rows:
        if len(row) != width or row[0].strip() in suspect:
            row = cells.trimmed(row)
            if not row or row == header:
                continue
            if one_word_cells and len(row) < width == len(words := " ".join(row).split()):
                row = words  # Spaces were typed where the other rows have tabs.
            if len(row) > width:
                other = (
                    "" if headings.plain_ends(header) else ", or give target='*' if this is an adjacency list"
                )
                raise ValueError(
                    f"Line {line} has {len(row)} cells where the table has {width}: {shown(row)}. "
                    f"Put quotes around a name or number that holds the separator{other}."
                )
            row += [""] * (width - len(row))
        yield [line], row


def _fill(
    listing: Listing, runs: Iterator[Run], sample: Sample, ends: headings.Pair, two_sided: bool
) -> None:
    width = sample.width
    listing.columns = {i: Column(sample.names[i], i, []) for i in range(width) if i not in ends}
    for places, flat in _chunks(runs):
        sources, targets = (list(map(str.strip, flat[end::width])) for end in ends)
        if two_sided:
            sources = [name and f"left {name}" for name in sources]
            targets = [name and f"right {name}" for name in targets]
        listing.extend(sources, targets)
        listing.places.extend(places)
        for i, column in listing.columns.items():
            column.cells.append(np.array(flat[i::width], dtype="T"))
    for column in listing.columns.values():
        column.cells = np.concatenate(column.cells)
    if two_sided:
        listing.notes.append(
            "The two sides share numbers, so nodes are called 'left 1', 'right 1' and so on."
        )


def _describe(listing: Listing, layout: Layout, sample: Sample, ends: headings.Pair) -> None:
    listing.doubts += layout.doubts
    for end in ends:
        names = [row[end] for row in sample.rows if row[end]]
        if set(map(kind_of, names)) == {"fraction"}:
            listing.doubts.append(
                f"Column {sample.column(end)} was read as names of nodes, but holds numbers such as "
                f"{shown(names[0])}: if those are not names, give source and target."
            )
    for line, row in layout.titles:
        words = [cell for cell in row if cell]
        sure = (
            layout.header and len(words) != layout.width or len(words) == 1 and not NUMBER.fullmatch(words[0])
        )
        sentence = f"Line {line} ({shown(' '.join(words))}) was skipped as a title."
        (listing.notes if sure else listing.doubts).append(sentence)


def _doubt_first_row(listing: Listing, line: int, row: list[str]) -> None:
    if len(listing.sources) > 1 and listing.places[0] == line:
        uses = np.bincount(np.concatenate([listing.sources, listing.targets]))
        if uses[listing.sources[0]] == uses[listing.targets[0]] == 1:
            listing.doubts.append(
                f"Line {line} ({shown(row)}) was read as an edge, though its names occur nowhere else: "
                "give header=True if it is a header, or header=False to confirm."
            )


def read_directions(listing: Listing) -> None:
    """Gephi's Type column, or one called Directed, gives each row its own direction."""
    for column in listing.columns.values():
        name = headings.key(column.name)
        if name in ("type", "edgetype", "direction", "directed"):
            words = pd.Series([str(cell).strip().lower() for cell in column.cells.tolist()], dtype=object)
            known = words.isin(DIRECTIONS if name == "directed" else ["directed", "undirected", "mutual"])
            if known.any():
                listing.directions = np.where(known, words.map(DIRECTIONS), listing.directions)
                return


def _read_with_dicts(text: str) -> Listing:
    """What `networkx.write_edgelist` writes by default: `0 1 {'p': 0.5}`."""
    listing = Listing("a NetworkX edge list")
    for place, line in enumerate(lines(text), 1):
        if match := _WITH_DICT.fullmatch(line):
            listing.add(match[1] or match[3].strip(), match[2] or match[4].strip(), place)
            for name, value in _ITEM.findall(match[5]):
                listing.put(name, value.strip("'"))
        elif not line.isspace():
            raise ValueError(f"Line {place} is {shown(line.strip())}: write it as `source target {{...}}`.")
    return listing
