"""All that a fit hands on to a forecast, and its file.

Format 1 is an archive (storage/archives.py) named "sparkcg fit". Its header has the fields of
`Learned` that are no arrays. `hazards` are stored end to end, and `lengths` has the length of each.
"""

from dataclasses import dataclass
from statistics import median_low

import numpy as np

from sparkcg.clock import MOST_PERIODS
from sparkcg.kernels.data import Array
from sparkcg.storage import Place
from sparkcg.storage.archives import Archive

FORMAT = Archive("sparkcg fit", 1, "Run fit again with -o.")
_FACTS = ("graph", "model", "reaction", "period", "usual_length")


@dataclass(frozen=True, kw_only=True, eq=False)
class Learned:
    graph: str  # its digest
    model: str | None  # None without a network effect
    reaction: float
    period: str  # as --period spells it
    usual_length: int  # of the launches, in periods
    keenness: Array  # by node
    hazards: list[Array]  # by product, and then by period from 1, as far as it is known

    @property
    def known_periods(self) -> int:
        """For which half of the products, or more, tell the outside rate."""
        return median_low(map(len, self.hazards))

    def hazards_until(self, deadline: int) -> Array:
        """A row for each product that is known for long enough. Its last rate goes on."""
        enough = min(deadline, self.known_periods)
        known = [each for each in self.hazards if len(each) >= enough]
        return np.array([np.pad(each, (0, deadline), "edge")[:deadline] for each in known])

    def packed(self) -> bytes:
        arrays = {
            "keenness": self.keenness,
            "hazards": np.concatenate(self.hazards),
            "lengths": np.array(list(map(len, self.hazards))),
        }
        return FORMAT.packed({name: getattr(self, name) for name in _FACTS}, arrays)

    @classmethod
    def read(cls, place: Place) -> "Learned":
        header, arrays = FORMAT.read(place)
        try:
            learned = cls(
                **{name: header[name] for name in _FACTS},
                keenness=arrays["keenness"].astype(float),
                hazards=np.split(arrays["hazards"].astype(float), arrays["lengths"].cumsum()[:-1]),
            )
            is_sound = learned._is_sound()
        except (KeyError, TypeError, ValueError):
            is_sound = False
        if not is_sound:
            raise FORMAT.damaged(place)
        return learned

    def _is_sound(self) -> bool:
        rates = self.keenness, *self.hazards
        are_rates = all(each.ndim == 1 and 0 <= each.min() <= each.max() < np.inf for each in rates)
        return are_rates and 0 <= self.reaction <= 1 and 0 < self.usual_length <= MOST_PERIODS
