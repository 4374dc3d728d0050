"""The one way from batches of Arrow columns to edge rows, for text and for typed tables."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import InputError, logger_for
from sparkcg.kernels.data import Array
from sparkcg.readers.building.numbering import SOURCES, TARGETS, Numbering
from sparkcg.readers.edges import Direction, direction_of_rows
from sparkcg.readers.numbers import Place, Tally, Weights
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.spool import Spool
from sparkcg.support.arrow import as_numpy, bytes_of, is_text, plain_integers
from sparkcg.support.parallel import ahead

log = logger_for(__name__)

_MAY_BE_DIRECTION = (
    "direct|dirett|dire[cz]ion|dirig|orient|gericht|skierow|riktad|rettet|suunna|irány|yönl|"
    "направ|ориент|спрямов|[有无無]向|방향"
)

# Gives the columns of these numbers, batch by batch.
Read = Callable[[Sequence[int]], Generator[list[pa.Array], None, None]]
# Gives a batch of ids as int64 or as text.
AsIds = Callable[[pa.Array], "Array | pa.Array"]


class Gathered:
    """Goes through the batches once. Whoever knows where a row stands then reports its faults."""

    def __init__(self, read: Read, columns: Sequence[int | None], as_ids: AsIds) -> None:
        """`columns` are those of the source, the target, the weight and the type."""
        self.numbering, self.weights, self.types = Numbering(), Weights(), Types()
        self.missing_ids = Tally()
        *_, weight, kind = columns

        def with_ids(batch: list[pa.Array]) -> tuple[list[pa.Array], Array]:
            missing = is_missing(batch[0]) | is_missing(batch[1])
            return [] if missing.any() else [*map(as_ids, batch[:2]), *batch[2:]], missing

        wanted = [index for index in columns if index is not None]
        with closing(read(wanted)) as batches:  # after an error too, Spark drops what it keeps
            for batch, missing in ahead(with_ids, batches):
                self.missing_ids.add(missing)
                if self.missing_ids.count:
                    continue
                self.numbering.add(SOURCES, batch[0])
                self.numbering.add(TARGETS, batch[1])
                if weight is not None:
                    self.weights.add(batch[2])
                if kind is not None:
                    self.types.add(batch[-1])


def integers_or_text(texts: pa.Array) -> "Array | pa.Array":
    integers = plain_integers(texts)
    return texts if integers is None else integers


def is_missing(ids: pa.Array) -> Array:
    missing = np.zeros(len(ids), bool)
    if ids.null_count or pa.types.is_floating(ids.type):
        missing |= as_numpy(pc.is_null(ids, nan_is_null=True))
    if is_text(ids):
        starts = bytes_of(ids)[0]
        missing |= starts[1:] == starts[:-1]
    return missing


class Types:
    """Gephi's `Type`. A column of that name that says something else declares nothing."""

    def __init__(self) -> None:
        self._is_undirected = Spool()
        self._directed, self._undirected, self._blank, self._other = (Tally() for _ in range(4))
        self._foreign: list[str] = []

    def add(self, cells: pa.Array) -> None:
        if not is_text(cells):
            return
        encoded = cells.fill_null("").dictionary_encode()
        words = pc.utf8_lower(encoded.dictionary)

        def says(*answers: str) -> Array:
            return as_numpy(pc.is_in(words, pa.array(answers, words.type)))[
                as_numpy(encoded.indices)
            ]

        directed, undirected, blank = says("directed"), says("undirected", "mutual"), says("")
        self._is_undirected.append(undirected)
        self._directed.add(directed)
        self._undirected.add(undirected)
        self._blank.add(blank)
        self._other.add(~(directed | undirected | blank))
        if not self._foreign:
            found = encoded.dictionary.filter(pc.match_substring_regex(words, _MAY_BE_DIRECTION))
            self._foreign = found[:1].to_pylist()

    def direction(self, place: Place, options: ReadOptions) -> Direction | None:
        directed, undirected = self._directed.count, self._undirected.count
        if not (directed or undirected):
            if self._foreign and "directed" not in options:
                log.warning(
                    "The Type %r may be a direction, but only Directed and Undirected are "
                    "understood. Give --directed or --undirected.",
                    self._foreign[0],
                )
            return None
        # A blank follows the rest, if they agree.
        if unknown := self._other.first + (self._blank.first if directed and undirected else []):
            raise InputError(f"{place(min(unknown))}: Type must be Directed or Undirected.")
        count = undirected if directed else len(self._is_undirected)
        return direction_of_rows(self._is_undirected, count, "its Type column says so")
