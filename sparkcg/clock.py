"""The clock of a launch: when adopters are counted, and how people behave until then."""

import hashlib
import math
from dataclasses import dataclass, field, replace

import numpy as np

from sparkcg.kernels.data import Array, Timeline

MOST_PERIODS = 5000
_SURE = 40.0  # a hazard whose chance is 1, as far as a float can tell


@dataclass(frozen=True)
class LaunchClock:
    deadline: int
    reaction: float = 1.0
    # By period from 1, the hazard of adopting for outside reasons, which a person's keenness
    # multiplies. Each launch is like one of the rows, taken at random. There may be none.
    hazards: Array = field(default_factory=lambda: np.empty((0, 0)), compare=False, repr=False)
    period_length: str | None = None  # as --period spells it, if it is known
    digest: str = field(init=False)  # it stands for the hazards, where workers name their samples

    def __post_init__(self) -> None:
        vars(self).update(digest=hashlib.sha256(self.hazards.tobytes()).hexdigest())

    @property
    def has_outsiders(self) -> bool:
        return len(self.hazards) > 0

    @property
    def lets_contacts_act(self) -> bool:
        return self.deadline > 0 and self.reaction > 0

    @property
    def random(self) -> bool:
        return (self.lets_contacts_act and self.reaction < 1) or bool(self.hazards.any())

    def without_outsiders(self) -> "LaunchClock":
        return replace(self, hazards=self.hazards[:0])

    @property
    def timeline(self) -> Timeline:
        mean_wait = 0.0 if self.reaction == 1 else -1 / math.log1p(-max(self.reaction, 1e-200))
        so_far = np.pad(self.hazards, ((0, 0), (1, 0))).cumsum(axis=1)
        return Timeline(self.deadline, mean_wait, np.ascontiguousarray(so_far))


def as_hazard(chance: Array | float) -> Array:
    with np.errstate(divide="ignore"):
        hazard: Array = np.minimum(-np.log1p(-chance), _SURE)
    return hazard
