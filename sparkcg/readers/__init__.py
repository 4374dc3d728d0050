"""Files, DataFrames and other graphs to a Graph."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from sparkcg.errors import InputError, counted, logger_for
from sparkcg.graph import Graph, GraphInfo
from sparkcg.readers import objects
from sparkcg.readers.building.csr import Built, build_graph
from sparkcg.readers.building.rows import Rows
from sparkcg.readers.doubts.ids import warn_of_odd_ids
from sparkcg.readers.edges import Direction, EdgeList
from sparkcg.readers.matrices import read_matrix
from sparkcg.readers.mirrors import rows_mirror_each_other, warn_of_rows_both_ways
from sparkcg.readers.options import ReadOptions, check_choices, used_by
from sparkcg.readers.sources import Frame, SparkSource, as_frame, fetch, is_file, made_by
from sparkcg.readers.spool import temporary_files

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

    from sparkcg.engines.base import Engine

log = logger_for(__name__)

_UNDECLARED = Direction(False, "nothing says otherwise; see --directed")


def session_of(source: object) -> SparkSession | None:
    """The Spark session that `source` belongs to, if it belongs to one."""
    frame = as_frame(source)
    return frame.table.sparkSession if frame and made_by(frame.table, "pyspark") else None


@temporary_files()
def read(
    source: object, spark: SparkSource, engine: Callable[[], Engine], options: ReadOptions
) -> Graph:
    check_choices(options)
    edges = _edges_of(source, spark, engine, options)
    if isinstance(edges, Graph):
        log.info("Opened a stored graph of %s.", _size(edges.info))
        return edges
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()  # it would keep the parsed text's pages
    rows = edges.rows()
    warn_of_odd_ids(rows.ids)
    direction = edges.direction or _UNDECLARED
    if "directed" in options:
        direction = direction._replace(directed=options["directed"], reason="as asked")
    _warn_of_idle_options(rows, direction, options)
    if "duplicates" in options:
        edges.duplicates = options["duplicates"]
    elif edges.duplicates == "sum" and not direction.directed:
        edges.is_mirrored = rows_mirror_each_other(rows)

    built = build_graph(edges, rows, direction, reverse=options.get("reverse", False))
    edges.check(built.graph)
    if built.repeats and not direction.directed:
        is_known = direction is not _UNDECLARED
        may_be_arcs = built.graph.info.weighted and not is_known
        is_by_default = "duplicates" not in options and edges.duplicates == "sum"
        may_be_mirrors = is_by_default and 2 * built.repeats > built.graph.info.edges
        if may_be_arcs or may_be_mirrors:
            warn_of_rows_both_ways(edges, rows, is_direction_known=is_known)
    log.info("%s", _account(edges, direction, built, options))
    return built.graph


def _warn_of_idle_options(rows: Rows, direction: Direction, options: ReadOptions) -> None:
    if options.get("reverse") and not direction.directed:
        log.warning("--reverse changes nothing in an undirected graph. Add --directed.")
    if options.get("negative") == "drop" and not rows.weighted:
        log.warning("--negative drop changes nothing, as no weights are read. See --weight.")


def _edges_of(
    source: object, spark: SparkSource, engine: Callable[[], Engine], options: ReadOptions
) -> EdgeList | Graph:
    if isinstance(source, str) and source.startswith("example:"):
        return objects.read_example(source, used_by("an example", ["weight"], options))
    if is_file(source):
        from sparkcg.readers.formats import read_file

        found = fetch(source, spark)
        return read_file(_with(engine, found) if isinstance(found, Frame) else found, options)
    if frame := as_frame(source):
        from sparkcg.readers.frames import read_frame

        return read_frame(_with(engine, frame), options)
    for package, reader in (("networkx", objects.read_networkx), ("igraph", objects.read_igraph)):
        if made_by(source, package) and hasattr(source, "is_directed"):
            return reader(source, used_by(f"a graph of {package}", ["weight", "labels"], options))
    if made_by(source, "scipy") and hasattr(source, "tocoo"):
        return read_matrix(source, used_by("a matrix", ["missing"], options))
    if isinstance(source, np.ndarray) and source.ndim:
        from sparkcg.readers.frames import read_array

        return read_array(source, options)
    is_mapping = isinstance(source, Mapping) and not made_by(source, "networkx")
    if isinstance(source, Iterable) and not is_mapping and not isinstance(source, bytes):
        return objects.read_pairs(
            source, used_by("a list of edges", ["weight", "missing"], options)
        )
    raise InputError(
        f"Cannot read a graph from a {type(source).__name__}. Give a path, a DataFrame, a "
        "GraphFrame, a networkx graph, an igraph graph, a matrix or a list of pairs."
    )


def _with(engine: Callable[[], Engine], frame: Frame) -> Frame:
    return frame._replace(engine=engine) if made_by(frame.table, "pyspark") else frame


def _size(info: GraphInfo) -> str:
    return f"{counted(info.nodes, 'node')} and {counted(info.edges, 'edge')}"


def _account(edges: EdgeList, direction: Direction, built: Built, options: ReadOptions) -> str:
    """One line on how the graph was read."""
    info = built.graph.info
    merged = "counted once" if edges.duplicates == "once" else "added up"
    no_tie = "zero or negative" if options.get("negative") == "drop" else "zero"
    changes = [
        (edges.is_mirrored, "every tie is listed both ways, so a row and its mirror count as one"),
        (built.repeats, f"{counted(built.repeats, 'repeated row')} {merged}"),
        (info.self_loops, f"{counted(info.self_loops, 'self-loop')} dropped"),
        (built.zero_weights, f"{counted(built.zero_weights, 'row')} of {no_tie} weight dropped"),
        (info.directed and options.get("reverse"), "arrows reversed"),
    ]
    facts = [
        f"Read {_size(info)}",
        f"{'directed' if info.directed else 'undirected'} ({direction.reason})",
        f"weights from {edges.weights_from}" if info.weighted else "unweighted",
        *(text for happened, text in changes if happened),
        *edges.guesses,
    ]
    return "; ".join(facts) + "."
