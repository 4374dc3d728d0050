"""What a new result may replace. An earlier result of sparkcg's is known by its content."""

import re
from collections.abc import Collection, Iterable

from sparkcg.errors import InputError
from sparkcg.storage.local import LocalPlace
from sparkcg.storage.place import Place

_DETAILS = {"cost", "group", "accept", "contacts", "spread", "own_gain", "others_gain"}
_RESULT_COLUMNS = [
    {"rank", "node", "gain"},
    {"rank", "node", "gain", *_DETAILS},
    {"node", "probability", "mean_step"},
    {"model", "algorithm", "k", "node", "spread", "stderr", "seconds"},
    {"mean", "stderr", "simulations"},
    {"mean", "stderr", "simulations", "baseline"},
    {"mean", "stderr", "simulations", "accepted"},
    {"mean", "stderr", "simulations", "baseline", "accepted"},
    {"nodes", "edges", "rows", "self_loops", "directed", "weighted"},
]
PART = re.compile(r"part-.*\.parquet")
# How the files begin that Spark and Databricks leave beside the parts.
BOOKKEEPING = ("_SUCCESS", "._SUCCESS.crc", ".part-", "_started_", "_committed_")

_STORED_GRAPH = re.compile(rb"ARROW1.*sparkcg graph \d+ ", re.DOTALL)
_HEAD = 2**16


def not_ours(name: object, reason: str) -> InputError:
    return InputError(
        f"{name} is not an earlier result of sparkcg: {reason}. "
        "It is left as it is. Give another name, or remove it yourself."
    )


def check_may_overwrite(name: object, *, overwrite: bool) -> None:
    if not overwrite:
        raise InputError(f"{name} exists. Give --overwrite to replace it.")


def check_result_columns(name: object, columns: Collection[str]) -> None:
    if set(columns) not in _RESULT_COLUMNS:
        raise not_ours(name, f"its columns are {', '.join(columns):.100}")


def check_replaceable_by_result(place: Place, *, overwrite: bool) -> None:
    """A single file, an empty folder or a result's Parquet folder may go, with `overwrite`."""
    if not place.exists():
        return
    if place.is_folder():
        for part in _parts_in(place):
            check_result_columns(place, _columns_of(part, place))
    check_may_overwrite(place, overwrite=overwrite)


def check_replaceable_by_graph(place: Place) -> None:
    """A stored graph is mapped into memory, so it needs an ordinary file."""
    if place.name == "-" or (isinstance(place, LocalPlace) and place.is_stream()):
        raise InputError(f"Cannot store a graph in {place}. Name a file.")
    place.check_file_writable()
    if place.is_url and place.size() and not _STORED_GRAPH.match(place.head(_HEAD)):
        raise not_ours(place, "it is no stored graph")


def _parts_in(folder: Place) -> Iterable[Place]:
    for entry in folder.children():
        is_part = PART.fullmatch(entry.basename)
        if entry.is_folder() or not (is_part or entry.basename.startswith(BOOKKEEPING)):
            raise not_ours(folder, f"it holds {entry.basename}")
        if is_part:
            yield entry


def _columns_of(part: Place, folder: Place) -> list[str]:
    import pyarrow as pa
    import pyarrow.parquet

    with part.on_disk() as path:
        try:
            with path.open("rb") as file:
                return list(pyarrow.parquet.read_schema(file).names)
        except (pa.ArrowException, OSError):
            raise not_ours(folder, f"{part.basename} is not Parquet") from None
