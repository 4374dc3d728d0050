"""How does adoption spread, and which samples can stand for it?"""

from enum import Enum


class Kind(Enum):
    """The kinds of samples that seeds can be picked on."""

    SNAPSHOTS = "snapshot"
    COMPONENTS = "live-tie sample"
    REVERSE_SETS = "reverse-reachable set"
