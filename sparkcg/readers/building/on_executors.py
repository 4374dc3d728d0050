"""A large DataFrame's rows, gathered and numbered by the executors.

The rules are the driver's own, applied to one part of the rows at a time. Only the distinct ids and
the finished arcs reach the driver. Whatever goes wrong while gathering, be it a faulty row or an
executor without sparkcg, the driver then reads the table itself, and so words any error.
"""

from collections.abc import Generator, Iterable, Iterator, Sequence
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from sparkcg.engines.spark.cluster import ClusterEngine
from sparkcg.engines.spark.parts import Parts
from sparkcg.errors import EngineError, InputError, as_written, logger_for
from sparkcg.ids import Ids
from sparkcg.kernels.data import Array
from sparkcg.readers.building.executor_rows import KEYS_A_TASK, ExecutorRows, shuffle_tasks
from sparkcg.readers.building.gathering import Gathered, report_dropped
from sparkcg.readers.building.numbering import sorted_ids
from sparkcg.readers.building.rows import Batch
from sparkcg.readers.columns import EdgeColumns
from sparkcg.readers.edges import EdgeList, Ends
from sparkcg.readers.mirrors import mixed
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.sources import Frame
from sparkcg.readers.tabular import Tabular
from sparkcg.support.arrow import as_arrow, as_numpy, bytes_of, is_text

log = logger_for(__name__)

# Executors do several times the driver's work, in a dozen stages. With less, that does not pay.
FEWEST_CORES = 16
FEWEST_ROWS = 20_000_000

_INTEGERS = ("tinyint", "smallint", "int", "bigint")
ROWS_A_PART = 10**6

_Name = tuple[int, int]  # of a part: its partition, and its number in that


def gathered_on_executors(
    table: Tabular, chosen: EdgeColumns, options: ReadOptions
) -> EdgeList | None:
    """None if the driver should gather the rows."""
    frame = table.frame
    if not (frame and frame.engine and not frame.vertices and _has_plain_types(frame, chosen)):
        return None
    engine = frame.engine()
    assert isinstance(engine, ClusterEngine)
    if engine.cores < FEWEST_CORES or not engine.ships_any_size:
        return None
    try:
        if engine.described("sparkcg: counting the rows", frame.table.count) < FEWEST_ROWS:
            return None
        rows, dropped_rows = _gather(engine, table, chosen, options)
    except EngineError as error:
        log.info("The driver builds the graph by itself. %s", as_written(error))
        return None
    log.info("The executors build the graph.")
    if len(dropped_rows):
        report_dropped(table, dropped_rows, options)
    nothing = np.empty(0, np.uint32)
    return EdgeList(Ends(rows.ids, nothing, nothing), on_executors=rows)


def _has_plain_types(frame: Frame, chosen: EdgeColumns) -> bool:
    """What other cells mean can depend on the whole of their column."""
    kinds = {role: frame.spark_type(column) for role, column in chosen.wanted.items()}
    ends = {kinds["source"], kinds["target"]}
    has_plain_ids = ends == {"string"} or ends <= set(_INTEGERS)
    has_plain_weights = kinds.get("weight", "int") in (*_INTEGERS, "float", "double", "decimal")
    return has_plain_ids and has_plain_weights and kinds.get("type") != "string"


class _Account(NamedTuple):
    name: _Name
    rows: int  # that are kept
    dropped_rows: Array


class _Part(NamedTuple):
    account: _Account
    ids: pa.Array  # distinct
    batch: Batch  # its ends are places among those


def _gather(
    engine: ClusterEngine[Any], table: Tabular, chosen: EdgeColumns, options: ReadOptions
) -> tuple[ExecutorRows, Array]:
    """The rows that are kept, and the numbers of the others."""
    assert table.frame
    columns = table.frame.on_spark(list(chosen.wanted.values()))
    gather = partial(_parts_of, table.names, chosen, options)
    parts = Parts.made_from(engine, columns, gather).kept()
    firsts = {}
    dropped_rows = []
    kept = seen = 0
    for account in parts.each(attrgetter("account")).fetched("gathering the rows"):
        firsts[account.name] = kept
        dropped_rows.append(seen + account.dropped_rows)
        kept += account.rows
        seen += account.rows + len(account.dropped_rows)
    if not kept:
        raise EngineError("No row has both ends.")

    tasks = shuffle_tasks(engine, kept)
    buckets = parts.exchanged(partial(_ids_by_bucket, KEYS_A_TASK * tasks), _distinct, tasks)
    distinct = pa.concat_arrays(list(buckets.fetched_by_key("finding the distinct ids")))
    ids = _sorted(distinct)
    batches = parts.each(partial(_numbered, ids, firsts))
    return ExecutorRows(batches, ids, kept), np.concatenate(dropped_rows)


def _parts_of(
    names: list[str],
    chosen: EdgeColumns,
    options: ReadOptions,
    partition: int,
    batches: Iterable[pa.RecordBatch],
) -> Iterator[_Part]:
    for number, cells in enumerate(_lots_of(batches)):
        frame = Frame("A part", cells)
        table = Tabular(frame.name, names, partial(_all_columns, frame), list, str, frame)
        try:
            gathered = Gathered(table, chosen, options, is_whole=False)
            edges = gathered.edge_list()
        except InputError as error:
            raise EngineError("A row is faulty.") from error
        ends = edges.ends
        sources, targets = (end.astype(np.uint32, copy=False) for end in ends.of(slice(None)))
        weights = None if edges.weights is None else edges.weights[:].astype(np.float64)
        account = _Account((partition, number), ends.rows, gathered.dropped_rows)
        yield _Part(account, _in_arrow(ends.ids), Batch(0, sources, targets, weights))


def _lots_of(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.Table]:
    lot = []
    for batch in batches:
        lot.append(batch)
        if sum(map(len, lot)) >= ROWS_A_PART:
            yield pa.Table.from_batches(lot).combine_chunks()
            lot = []
    if lot:
        yield pa.Table.from_batches(lot).combine_chunks()


def _all_columns(frame: Frame, wanted: Sequence[int]) -> Generator[list[pa.Array], None, None]:
    """Spark has left out the others."""
    return frame.batches(range(len(wanted)))


def _in_arrow(ids: Ids) -> pa.Array:
    if ids.are_int64:
        return as_arrow(ids.values)
    return ids.values if ids.in_arrow else pa.array(ids.values, pa.large_string())


def _ids_by_bucket(buckets: int, part: _Part) -> Iterator[tuple[int, pa.Array]]:
    if not len(part.ids):
        return
    bucket_of = (_hashes(part.ids) % buckets).astype(np.min_scalar_type(buckets))
    order = np.argsort(bucket_of, kind="stable")
    ends = np.bincount(bucket_of, minlength=buckets).cumsum()
    for bucket, places in enumerate(np.split(order, ends[:-1])):
        if len(places):
            yield bucket, part.ids.take(as_arrow(places))


def _hashes(ids: pa.Array) -> Array:
    """Numbers that are spread evenly, whatever pattern the ids have. No text is empty."""
    if not is_text(ids):
        return mixed(as_numpy(ids).view(np.uint64))
    starts, letters = bytes_of(ids)
    by_letter = mixed(np.arange(1, 257, dtype=np.uint64)).astype(np.uint16)
    return np.add.reduceat(by_letter[letters], starts[:-1], dtype=np.uint16).astype(np.uint64)


def _distinct(pieces: list[pa.Array]) -> pa.Array:
    return pa.chunked_array(pieces).unique()


def _sorted(distinct: pa.Array) -> Ids:
    if is_text(distinct):
        return sorted_ids(distinct, untyped=False)[0]
    return Ids(np.sort(as_numpy(distinct)))


def _numbered(ids: Ids, firsts: dict[_Name, int], part: _Part) -> Batch:
    found = ids.find_column(part.ids)
    if part.account.name not in firsts or found.min(initial=0) < 0:
        raise EngineError("Spark computed a lost part of the table again, and it has other rows.")
    numbers = found.astype(np.uint32)
    _, sources, targets, weights = part.batch
    return Batch(firsts[part.account.name], numbers[sources], numbers[targets], weights)
