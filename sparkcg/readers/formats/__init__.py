"""Which reader a file's content calls for."""

import re
from collections.abc import Callable
from typing import NamedTuple

from sparkcg.graph import Graph
from sparkcg.readers.edges import EdgeList
from sparkcg.readers.formats.archive import chosen_member
from sparkcg.readers.formats.arrays import read_matlab, read_numpy
from sparkcg.readers.formats.edge_list import read_text
from sparkcg.readers.formats.gml import read_gml
from sparkcg.readers.formats.json_records import records_if_lines, records_if_listed
from sparkcg.readers.formats.matrix_market import read_matrix_market
from sparkcg.readers.formats.node_link import has_usual_ends, read_node_link
from sparkcg.readers.formats.pajek import read_pajek
from sparkcg.readers.formats.refused import OF_BYTES, OF_TEXT, refuse_any
from sparkcg.readers.formats.stored import read_stored
from sparkcg.readers.formats.workbook import sheet_as_text
from sparkcg.readers.formats.xml import read_xml
from sparkcg.readers.frames import read_frame
from sparkcg.readers.options import OF_TABLES, ReadOptions, names_ends, used_by
from sparkcg.readers.sources import Frame
from sparkcg.readers.sources.content import Content
from sparkcg.readers.text.encoding import as_utf8

_HEAD_BYTES = 2**16  # which tell the format
_NUMPY = rb"\x93NUMPY|PK\x03\x04(?s:.{26})\w+\.npy"
_COMMENTS = rb"(?:\s++|[#%][^\r\n]*+)*+"
_GML = _COMMENTS + rb'(?:\w+\s+(?:"[^"]*"|[\d.]+)\s+){0,9}graph\s*\['
_XML = rb"\s*<(?:\?xml|!--|!DOCTYPE (?!html)|graphml|gexf)"


class Format(NamedTuple):
    name: str
    start: bytes  # a pattern for how it begins
    read: Callable[[Content, ReadOptions], EdgeList]
    uses: tuple[str, ...] = ()  # its options, beside the encoding of text


BINARY = [
    Format("a NumPy or SciPy file", _NUMPY, read_numpy, ("missing", "layout")),
    Format("a MATLAB file", rb"MATLAB [57]\.\d MAT-file", read_matlab, ("missing", "layout")),
]
# Text that begins like none of these is a table.
TEXT = [
    Format("Matrix Market", rb"(?i)\s*%+ ?MatrixMarket", read_matrix_market, ("weight",)),
    Format("Pajek", rb"(?i)" + _COMMENTS + rb"\*(?:vertices|network)\b", read_pajek, ("labels",)),
    Format("GraphML or GEXF", _XML, read_xml, ("weight", "labels")),
    Format("GML", _GML, read_gml, ("weight", "labels")),
    Format("JSON", rb'\s*(?:\{\s*"|\[\s*[\[{])', read_node_link, ("weight", "labels")),
]


class Text(NamedTuple):
    content: Content  # in UTF-8
    delimiter: str | None = None  # if it is known


def table_or_text(source: Content | Frame, role: str, encoding: str | None) -> Frame | Text:
    """Of several sheets or files, the one that is named for its `role` is taken."""
    source = _out_of_archive(source, role)
    if isinstance(source, Frame):
        return source
    if source.is_workbook:
        return Text(sheet_as_text(source, role), ",")
    refuse_any(source, OF_BYTES)
    text = as_utf8(source, encoding)
    return records_if_lines(text) or Text(text)


def graph_format_of(content: Content) -> str | None:
    """The name of its format, if that is one that holds only graphs."""
    head = content.head[:_HEAD_BYTES]
    names = (each.name for each in TEXT if each.name != "JSON" and re.match(each.start, head))
    return next(names, None)


def _out_of_archive(source: Content | Frame, role: str) -> Content | Frame:
    if isinstance(source, Frame) or not source.members or source.is_workbook or source.is_npz:
        return source
    return chosen_member(source, role)


def read_file(stored: Content | Frame, options: ReadOptions) -> EdgeList | Graph:
    stored = _out_of_archive(stored, "edges")
    if isinstance(stored, Content):
        if stored.head.startswith(b"ARROW1\0\0"):
            return read_stored(stored, options)
        for name, start, read, uses in BINARY:
            if re.match(start, stored.head):
                return read(stored, used_by(name, uses, options))
    source = table_or_text(stored, "edges", options.get("encoding"))
    if isinstance(source, Frame):
        return read_frame(source, options)
    if source.delimiter:
        options = used_by("a workbook", [*OF_TABLES, "header"], options)
        return read_text(source.content, {**options, "delimiter": source.delimiter})
    return _read_any_text(source.content, options)


def _read_any_text(content: Content, options: ReadOptions) -> EdgeList:
    head = content.head[:_HEAD_BYTES]
    is_delimited = "delimiter" in options
    is_for_table = names_ends(options) or "layout" in options or not has_usual_ends(head)
    if is_for_table and not is_delimited and (records := records_if_listed(content)):
        return read_frame(records, options)
    for name, start, read, uses in TEXT:
        if re.match(start, head) and not (name == "JSON" and is_delimited):
            return read(content, used_by(name, [*uses, "encoding"], options))
    if not is_delimited:
        refuse_any(content, OF_TEXT)
    uses = (*OF_TABLES, "delimiter", "header", "encoding")
    return read_text(content, used_by("a table", uses, options))
