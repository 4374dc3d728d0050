"""Which reader a file's content calls for."""

import re
from collections.abc import Callable
from typing import NamedTuple

from sparkcg.errors import InputError
from sparkcg.graph import Graph
from sparkcg.readers.edges import EdgeList
from sparkcg.readers.formats.edge_list import read_text
from sparkcg.readers.formats.markup import read_gml, read_xml
from sparkcg.readers.formats.matrix_market import read_matrix_market
from sparkcg.readers.formats.pajek import read_pajek
from sparkcg.readers.formats.stored import read_stored
from sparkcg.readers.formats.workbook import sheet_as_text
from sparkcg.readers.frames import read_frame
from sparkcg.readers.options import COLUMNS, ReadOptions, used_by
from sparkcg.readers.sources import Frame
from sparkcg.readers.sources.content import Content
from sparkcg.readers.text.encoding import as_utf8

_COMMENTS = rb"(?:\s++|[#%][^\r\n]*+)*+"
_GML = _COMMENTS + rb'(?:[A-Za-z]+\s+(?:"[^"]*"|[\d.]+)\s+){0,9}graph\s*\['
_XML = rb"\s*<(?:\?xml|!--|!DOCTYPE (?!html)|graphml|gexf)"


class Format(NamedTuple):
    name: str
    start: bytes  # a pattern for how its text begins
    read: Callable[[Content, ReadOptions], EdgeList]
    uses: tuple[str, ...]  # its options, beside the encoding


# Text that begins like none of these is an edge list, which uses every option.
FORMATS = [
    Format("Matrix Market", rb"(?i)\s*%+ ?MatrixMarket", read_matrix_market, ("weight",)),
    Format("Pajek", rb"(?i)" + _COMMENTS + rb"\*(?:vertices|network)\b", read_pajek, ()),
    Format("GraphML or GEXF", _XML, read_xml, ("weight",)),
    Format("GML", _GML, read_gml, ("weight",)),
]
_OTHERS = {
    "a web page": rb"(?i)\s*<(?:!DOCTYPE )?html",
    "JSON": rb'\s*(?:\{\s*"|\[\s*[\[{])',
    "Graphviz DOT": rb'\s*(?:strict\s+)?(?:di)?graph\s*(?:\w+|"[^"]*")?\s*\{',
    "a Git LFS pointer": rb"version https://git-lfs",
}


def table_or_text(
    source: Content | Frame, sheet: str, encoding: str | None
) -> tuple[Content | Frame, str | None]:
    """A typed table, or UTF-8 text and its delimiter if that is known."""
    if isinstance(source, Frame):
        return source, None
    if source.is_workbook:
        return sheet_as_text(source, sheet), ","
    return as_utf8(source, encoding), None


def read_file(stored: Content | Frame, options: ReadOptions) -> EdgeList | Graph:
    if isinstance(stored, Content) and stored.head.startswith(b"ARROW1\0\0"):
        return read_stored(stored, options)
    source, delimiter = table_or_text(stored, "edges", options.get("encoding"))
    if isinstance(source, Frame):
        return read_frame(source, options)
    if delimiter:
        options = used_by("a workbook", [*COLUMNS, "header"], options)
        return read_text(source, {**options, "delimiter": delimiter})
    head = source.head[: 2**16]
    for name, start, read, uses in FORMATS:
        if re.match(start, head):
            return read(source, used_by(name, [*uses, "encoding"], options))
    for kind, pattern in _OTHERS.items():
        if re.match(pattern, head) and "delimiter" not in options:
            raise InputError(f"{source.name} is {kind}, not a graph format that sparkcg reads.")
    return read_text(source, options)
