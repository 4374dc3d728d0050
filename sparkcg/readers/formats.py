"""Which reader a file's content calls for."""

from __future__ import annotations

import re

from sparkcg.errors import InputError
from sparkcg.readers.content import Content, as_utf8
from sparkcg.readers.edges import EdgeList
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.sources import Frame
from sparkcg.readers.tables import parquet_frame, read_frame
from sparkcg.readers.text import read_text
from sparkcg.readers.workbook import sheet_as_text

_COMMENTS = rb"(?:\s++|[#%][^\r\n]*+)*+"
_MATRIX_MARKET = re.compile(rb"\s*%+ ?MatrixMarket", re.I)
_PAJEK = re.compile(_COMMENTS + rb"\*(?:vertices|network)\b", re.I)
_GML = re.compile(_COMMENTS + rb'(?:[A-Za-z]+\s+(?:"[^"]*"|[\d.]+)\s+){0,9}graph\s*\[')
_XML = re.compile(rb"\s*<(?:\?xml|!--|!DOCTYPE (?!html)|graphml|gexf)")
_OTHERS = {
    "a web page": re.compile(rb"\s*<(?:!DOCTYPE )?html", re.I),
    "JSON": re.compile(rb'\s*(?:\{\s*"|\[\s*[\[{])'),
    "Graphviz DOT": re.compile(rb'\s*(?:strict\s+)?(?:di)?graph\s*(?:\w+|"[^"]*")?\s*\{'),
    "a Git LFS pointer": re.compile(rb"version https://git-lfs"),
}


def table_or_text(
    source: Content | Frame, sheet: str, encoding: str | None
) -> tuple[Content | Frame, str | None]:
    """A typed table, or UTF-8 text and its delimiter if that is known."""
    if isinstance(source, Frame):
        return source, None
    if source.is_parquet:
        return parquet_frame(source), None
    if source.is_workbook:
        return sheet_as_text(source, sheet), ","
    return as_utf8(source, encoding), None


def read_stored(stored: Content | Frame, options: ReadOptions) -> EdgeList:
    source, delimiter = table_or_text(stored, "edges", options.get("encoding"))
    if isinstance(source, Frame):
        return read_frame(source, options)
    if delimiter:
        return read_text(source, {**options, "delimiter": delimiter})
    head = source.data[: 2**16]
    if _MATRIX_MARKET.match(head):
        from sparkcg.readers.matrix_market import read_matrix_market

        return read_matrix_market(source, options)
    if _PAJEK.match(head):
        from sparkcg.readers.pajek import read_pajek

        return read_pajek(source, options)
    if _GML.match(head) or _XML.match(head):
        from sparkcg.readers.markup import read_gml, read_xml

        return (read_xml if _XML.match(head) else read_gml)(source, options)
    for kind, pattern in _OTHERS.items():
        if pattern.match(head) and "delimiter" not in options:
            raise InputError(f"{source.name} is {kind}, not a graph format that sparkcg reads.")
    return read_text(source, options)
