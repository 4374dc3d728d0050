"""A column that gives each row's direction."""

import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import InputError, logger_for
from sparkcg.kernels.data import Array
from sparkcg.readers.edges import Direction, direction_of_rows
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.spool import Spool
from sparkcg.readers.tally import Place, Tally
from sparkcg.support.arrow import as_numpy, is_text

log = logger_for(__name__)

# The stems of "directed" in the languages that Gephi speaks.
_MAY_BE_DIRECTION = (
    "direct|dirett|dire[cz]ion|dirig|orient|gericht|skierow|riktad|rettet|suunna|irány|yönl|"
    "направ|ориент|спрямов|[有无無]向|방향"
)


class Types:
    """Gephi's `Type`. A column of that name that says something else declares nothing."""

    def __init__(self) -> None:
        self._is_undirected = Spool()
        self._directed = Tally()
        self._undirected = Tally()
        self._blank = Tally()
        self._other = Tally()
        self._foreign: list[str] = []

    def add(self, cells: pa.Array) -> None:
        if not is_text(cells):
            return
        encoded = cells.fill_null("").dictionary_encode()
        words = pc.utf8_lower(encoded.dictionary)

        def says(*answers: str) -> Array:
            by_word = as_numpy(pc.is_in(words, pa.array(answers, words.type)))
            return by_word.take(as_numpy(encoded.indices))

        directed = says("directed")
        undirected = says("undirected", "mutual")
        blank = says("")
        self._is_undirected.append(undirected)
        self._directed.add(directed)
        self._undirected.add(undirected)
        self._blank.add(blank)
        self._other.add(~(directed | undirected | blank))
        if not self._foreign:
            found = encoded.dictionary.filter(pc.match_substring_regex(words, _MAY_BE_DIRECTION))
            self._foreign = found[:1].to_pylist()

    def direction(self, place: Place, options: ReadOptions) -> Direction | None:
        directed = self._directed.count
        undirected = self._undirected.count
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
