"""From a path or a DataFrame to a table with named columns."""

import re
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pyarrow as pa

from sparkcg.errors import InputError
from sparkcg.readers.cells import Cells, filled
from sparkcg.readers.formats import Text, graph_format_of, table_or_text
from sparkcg.readers.formats.json_records import records_if_listed
from sparkcg.readers.people.roles import Kind, Naming
from sparkcg.readers.sources import Frame, SparkSource, as_frame, fetch, is_file, made_by
from sparkcg.readers.sources.content import Content
from sparkcg.readers.tabular import Tabular, tabular_of_frame, tabular_of_text
from sparkcg.readers.text.blocks import blocks_of
from sparkcg.readers.text.header import body_below, looks_like_header, row_of_known_names
from sparkcg.readers.text.rows import SPACE
from sparkcg.readers.text.table import Body, Sample, sample_of


def opened(source: Any, kind: Kind, spark: SparkSource, naming: Naming) -> Frame | Text:
    if made_by(source, "graphframes"):
        source = source.vertices
    if is_file(source):
        stored = table_or_text(fetch(source, spark), kind.argument, naming.encoding)
        if isinstance(stored, Frame):
            return stored
        if graph_format := graph_format_of(stored.content):
            raise InputError(
                f"{stored.content.name} looks like {graph_format}, but --{kind.argument} takes a "
                "table. Export the people and their attributes as CSV."
            )
        return records_if_listed(stored.content) or stored
    if frame := as_frame(source):
        return frame._replace(name=kind.title)
    raise InputError(f"{kind.argument} must be a path or a DataFrame; got {type(source).__name__}.")


def with_columns(source: Frame | Text, kind: Kind, naming: Naming) -> Tabular:
    if isinstance(source, Frame):
        return tabular_of_frame(source)

    def known_names(row: Cells) -> bool:
        return len(filled(row)) > 1 and naming.knows(kind, row)

    sample = sample_of(source.content, source.delimiter, known_names)
    header = row_of_known_names(sample, known_names)
    if header is not None and not naming.knows(kind, sample.rows[header].fields[:1]):
        sample = sample_of(_with_hashtags_quoted(sample), sample.delimiter)
        header = row_of_known_names(sample, known_names)
    if header is None and _begins_with_header(sample, kind):
        header = 0
    if header is not None:
        body, names = body_below(sample, header, least=1)
        return replace(tabular_of_text(sample, body, names), batches=partial(_batches, body))
    if sample.rows and str(naming.columns.get("id")).isdigit():
        width = sample.usual_width()
        body = Body(sample.content, sample.delimiter, sample.rows[0].line, 1, width)
        return tabular_of_text(sample, body, [""] * width)
    raise InputError(
        f"{source.content.name} needs a header with id and any of: {', '.join(kind.roles)}. "
        "Without one, give the columns by number, as in --column id=1."
    )


def _with_hashtags_quoted(sample: Sample) -> Content:
    """A first column that holds no people may hold tags or order numbers, such as #1001."""
    if sample.delimiter == SPACE:
        return sample.content
    mark = re.escape(sample.delimiter.encode())
    tag = re.compile(rb'(?m)^(#[^\s#"%s]+)(?=%s)' % (mark, mark))

    def read() -> Iterator[bytes]:
        for block in blocks_of(sample.content):
            yield tag.sub(rb'"\1"', block.data) if b"#" in block.data else block.data

    return Content(sample.content.name, read, sample.content.size)


def _batches(body: Body, wanted: Sequence[int]) -> Generator[list[pa.Array], None, None]:
    yield from body.batches(wanted)
    body.warn_of_comments_like_rows(sum(body.comments_like_rows))


def _begins_with_header(sample: Sample, kind: Kind) -> bool:
    """Though it names no column of ids that we know."""
    if not sample.rows or len(sample.rows[0].fields) < 2:
        return False
    first, *below = (row.fields for row in sample.rows)
    names_a_role = not set(kind.roles).isdisjoint(map(str.lower, first))
    return names_a_role or looks_like_header(first, below, hints=any) is True
