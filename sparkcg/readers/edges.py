"""What every reader produces, and what it may be told."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class EdgeList:
    """Edge rows as they were read. Ids are Arrow arrays of one type, without nulls."""

    sources: Any
    targets: Any
    weights: NDArray[np.float64] | None = None  # finite and not negative
    nodes: Any = None  # ids that the source declares, linked or not
    directed: bool | None = None  # what the source declares
    ids_are_text: bool = False  # the source has no types, so "7" is the integer 7
