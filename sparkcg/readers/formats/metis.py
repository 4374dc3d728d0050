"""METIS: a line of counts, then each node's neighbours. It has no mark to be known by."""

import re

from sparkcg.errors import InputError
from sparkcg.readers.cells import is_whole_number
from sparkcg.readers.text.blocks import lines_of
from sparkcg.readers.text.rows import is_comment
from sparkcg.readers.text.table import Sample


def refuse_metis(sample: Sample) -> None:
    first, *rest = (row.fields for row in sample.rows)
    counts = re.fullmatch(
        r"([0-9]{1,18}) ([0-9]{1,18})(?: ([01]{1,3})(?: [0-9]+)?)?", " ".join(first)
    )
    widths = {len(row) for row in rest}
    if not counts or widths <= {2} or widths == {3} or sample.delimiter not in " \t":
        return
    if not all(is_whole_number(cell) for row in rest for cell in row):
        return
    nodes = int(counts[1])
    edges = int(counts[2])
    weighted = "1" in (counts[3] or "")
    lines = cells = 0
    for number, text in lines_of(sample.content):
        if number > sample.rows[0].line and not is_comment(text) and text.strip():
            lines = lines + 1
            cells = cells + len(text.split())
            if lines > nodes:
                return
    if cells == 2 * edges or (weighted and cells > 2 * edges and len(widths) > 1):
        raise InputError(
            f"{sample.content.name} is a METIS graph, which sparkcg does not read. Convert it "
            "with NetworKit or, if it has no weights, number its lines with "
            "awk '!/^%/ && n++ {print n - 1, $0}' and give --layout adjacency."
        )
