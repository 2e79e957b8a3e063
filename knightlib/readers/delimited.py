"""Cutting delimited text into rows of cells: comments, the separator and quotes."""

import csv
import io
import re
from collections.abc import Iterable
from itertools import islice
from statistics import mode

from . import headings, layout, limits
from .listing import NUMBER, SAMPLE, Listing, Row, Rows, edge_table, shown
from .options import Options

COMMENT = re.compile(
    r"""^[ \t]*+(?:
        [#%](?!\w++(/0)?[!?][,;\t]|N/A)       # but not a spreadsheet's error, such as #REF!
        | "[#%][ ] | //[ \t] | ``` | "?sep=.\W*$
        | (?=[-=_─+|:,;" \t]*+$).*?[-=_─]{3}  # a rule, as under a header: ------+------
    ).*""",
    re.MULTILINE | re.VERBOSE,
)
# A cell that a wrong separator leaves: it starts or ends with another, or holds several numbers.
_MISCUT = re.compile(r"[,;|].*|.*[,;|]|(\S++ ++){2,}\d+|[\d.,]++ [\d., ]++")
_WITH_DICT = re.compile(r"(?:(\S++)\s++(\S++)\s++|([^,;|\t]++)[,;|\t]([^,;|\t]++)[,;|\t])\{(|'.*)\}\s*+")
_ITEM = re.compile(r"'([^']*+)': (?:np\.\w+\()?'?([^,)']*)")


def read(text: str, options: Options, sif: bool = False) -> Listing:
    lines = COMMENT.sub("", text).split("\n")
    limits.check("lines", len(lines))
    limits.check("characters on a line", max(map(len, lines)))
    sample = list(islice((line for line in lines if line.strip(',;|" \t')), SAMPLE))
    if not sample:
        raise ValueError("The file is empty, or holds only comments: give one that lists a network.")
    if not options.names_ends and _WITH_DICT.fullmatch(sample[0]):
        return _read_with_dicts(lines)
    del lines  # to free their memory
    cuttable = [line for line in sample if re.search(r"[\t;,| ]", line.strip())]
    mark = max("\t;,| ", key=lambda mark: _fit(cuttable, mark))

    # A line such as "#news a" is in doubt if it is as wide as a row, and among the rows or joined to them.
    top = len(text) - len(re.sub(r"\A(?:\s|[#%].*)*+", "", text))  # where the comments at the top end
    cells = {cell for line in sample for cell in split(line, mark)}
    width = len(split(sample[-1], mark))

    def row_or_blank(comment: re.Match) -> str:
        row = split(comment[0], mark) if re.match(r"[#%]\w", comment[0]) else ()
        if len(row) != max(width, 2) or comment.start() < top and row[1] not in cells:
            return ""
        if options.missing != set():
            line = text.count("\n", 0, comment.start()) + 1
            raise ValueError(
                f"line {line} ({shown(comment[0])}) may be an edge or a comment. If it is an edge, give "
                f"missing=[] to keep every name. If it is a comment, put a space after its {comment[0][0]}."
            )
        return comment[0]

    bare = COMMENT.sub(row_or_blank, text)
    if mark == "\t" and " " in bare:  # A space may have been typed between two numbers.
        bare = re.sub(r"(?m)^(\d++) ++(?=\d++$)", r"\1\t", bare)
    rows = cut(bare, mark)
    comments = [line for line in map(str.strip, text[:top].split("\n")[: min(rows) - 1]) if line]
    return layout.read(rows, options, comments, mark, sif)


def _fit(sample: list[str], mark: str) -> tuple:
    """How well a separator cuts the first lines, as marks of merit that count in this order."""
    rows = [split(line, mark) for line in sample]
    late = rows[len(rows) // 2 :]  # A title may lead.
    named = any(map(headings.ends, rows[:30]))
    miscut = re.compile(".*[,;|].*") if mark == " " else _MISCUT
    clean = not any(miscut.fullmatch(cell) and not NUMBER.fullmatch(cell) for row in late for cell in row)
    widths = [len(row) for row in rows if len(row) > 1]
    return (
        2 * sum(len(row) > 1 for row in late) >= len(late) or named and mark != " ",  # It cuts most rows.
        named and (clean or mark not in "\t "),  # It finds a header, and is not the padding after a comma.
        named,
        clean,
        widths.count(mode(widths or [0])),  # It gives this many rows the same width.
    )


def cut(text: str, mark: str) -> Rows:
    """The rows that hold something."""
    if mark != "\t":
        text = text.replace("\t", " ")
    if mark == " ":
        text = re.sub(r'(?m) #( [^"\n]*+)?$', "", text)  # a comment after an edge
    else:
        text = re.sub(rf'(?m)" ++(?=[{mark}]|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True, strict=True)
    rows = {}
    line = 1
    try:
        for cells in reader:
            if row := trimmed(cells):
                rows[line] = row
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(
            f"line {line} cannot be split into cells ({error}): "
            "close every quote, and write a quote inside a name twice."
        ) from None
    return rows


def split(line: str, mark: str) -> Row:
    """The cells of one line on its own; none if its quotes do not fit the separator."""
    try:
        return cut(line, mark).get(1, ())
    except ValueError:
        return ()


def trimmed(cells: Iterable[str]) -> Row:
    row = list(map(str.strip, cells))
    while row and not row[-1]:
        row.pop()
    return tuple(row)


def read_zeek(text: str, options: Options) -> Listing:
    """A Zeek log names its columns after `#fields`, has no quotes, and writes `-` for a blank."""
    if len(set(re.findall(r"(?m)^#fields\t.*", text))) != 1:
        raise ValueError("A Zeek log must have one kind of #fields line.")
    lines = re.sub(r"(?m)^#fields\t|^#.*|(?<![^\t\n])-(?![^\t\n])", "", text).split("\n")
    rows = {line: trimmed(row.split("\t")) for line, row in enumerate(lines, 1) if row.strip()}
    return layout.read(rows, options, [], ",")


def _read_with_dicts(lines: list[str]) -> Listing:
    """What `networkx.write_edgelist` writes by default: `0 1 {'p': 0.5}`."""
    edges = {}
    for line, written in enumerate(lines, 1):
        if match := _WITH_DICT.fullmatch(written):
            edges[line] = {0: match[1] or match[3], 1: match[2] or match[4]} | dict(_ITEM.findall(match[5]))
        elif written.strip():
            raise ValueError(f"line {line} is {shown(written)}: write it as `source target {{...}}`.")
    return Listing(
        "a NetworkX edge list", edge_table(list(edges.values()), list(edges)), "line", is_table=True
    )
