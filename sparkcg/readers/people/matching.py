"""The node that each row of a table is about. A customer database lists people without ties too."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.caveats import Topic
from sparkcg.errors import InputError, logger_for
from sparkcg.ids import Ids
from sparkcg.kernels.data import Array
from sparkcg.readers.building.typed_ids import plainly_written
from sparkcg.readers.people.table import Table
from sparkcg.readers.tally import cell
from sparkcg.support.arrow import as_arrow, as_numpy, is_text

log = logger_for(__name__)


def nodes_of(table: Table, ids: Ids) -> Array:
    """By row, with -1 for those who are not in the graph."""
    given, nodes = as_meant(table.cells["id"], ids)
    strays = np.flatnonzero(nodes < 0)
    if not len(strays):
        return nodes
    _refuse_other_spelling(table, ids, nodes, strays)
    if len(strays) == len(nodes):
        first = cell(given, 0)
        examples = ", ".join(map(repr, ids.of(range(min(3, len(ids))))))
        raise InputError(
            f"{table.place(0)}: {first!r} is not a node of the graph, nor is any other id of the "
            f"table. The graph's ids begin {examples}. If they are in another column, give "
            "--column id=NAME."
        )
    return nodes


def as_meant(given: pa.Array, ids: Ids) -> tuple[pa.Array, Array]:
    """A table's ids, and their nodes."""
    nodes = ids.find_column(given)
    if not (is_text(given) and (nodes < 0).any()):
        return given, nodes
    whole = plainly_written(given, from_floats=ids.are_int64 and bool((nodes < 0).all()))
    return whole, nodes if whole is given else ids.find_column(whole)


def warn_of_strays(table: Table, is_stray: Array, fate: str, about: Topic = Topic.DECISION) -> None:
    if len(strays := np.flatnonzero(is_stray)):
        log.warning(
            "%s name people who are not in the graph, such as %r. %s",
            f"{len(strays):,} of {len(table):,} rows",
            cell(table.cells["id"], int(strays[0])),
            fate,
            about=about,
        )


def _refuse_other_spelling(table: Table, ids: Ids, nodes: Array, strays: Array) -> None:
    """Such as 007 for 7, or ANN for Ann, where the table has no row for the node itself."""
    unlisted = np.ones(len(ids), bool)
    unlisted[nodes[nodes >= 0]] = False
    if not unlisted.any():
        return
    texts = _as_text(table.cells["id"].take(as_arrow(strays)))
    known = _as_text(ids.take(np.flatnonzero(unlisted)).values)
    twins = pc.index_in(_keys(texts), _keys(known))
    rounded = pc.match_substring_regex(texts, r"^\d([.,]\d+)?[eE]\+\d+$")  # by a spreadsheet
    is_misspelt = as_numpy(pc.or_(twins.is_valid(), rounded))
    if is_misspelt.any():
        at = int(is_misspelt.argmax())
        meant = repr(cell(known, twins[at].as_py())) if twins[at].is_valid else "a long id"
        raise InputError(
            f"{table.place(int(strays[at]))}: {cell(texts, at)!r} is not a node of the graph, but "
            f"looks like another spelling of {meant}. Spell the ids as the graph does."
        )


def _as_text(ids: "Array | pa.Array") -> pa.Array:
    if isinstance(ids, np.ndarray):
        ids = pa.array(map(str, ids), pa.string()) if ids.dtype == object else as_arrow(ids)
    try:
        return ids.cast(pa.large_string())
    except pa.ArrowException:
        return pa.array(map(str, ids.to_pylist()), pa.large_string())


def _keys(texts: pa.Array) -> pa.Array:
    """Without case, accents, marks between words, leading zeros or a last .0."""
    if pc.all(pc.ascii_is_decimal(texts)).as_py():
        return pc.ascii_ltrim(texts, "0")
    letters = pc.utf8_lower(pc.utf8_normalize(texts, "NFKD"))
    whole = pc.replace_substring_regex(letters, r"(\d)[.,]0$", r"\1")
    # Marks between digits tell 1-23 from 12-3, unless they group thousands.
    whole = pc.replace_substring_regex(whole, r"(\d)[^\pL\pN]+(\d{1,2}|\d{4,})\b", r"\1x\2")
    whole = pc.replace_substring_regex(whole, r"^-(\d)", r"x\1")
    return pc.ascii_ltrim(pc.replace_substring_regex(whole, r"[^\pL\pN]+", ""), "0")
