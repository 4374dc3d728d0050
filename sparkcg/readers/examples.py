"""The graphs that networkx ships, so that a first run needs no download."""

import numpy as np
import pyarrow as pa

from sparkcg.errors import unknown
from sparkcg.readers.edges import EdgeList

_EXAMPLES = {"example:karate": "karate_club_graph", "example:lesmis": "les_miserables_graph"}


def read_example(name: str, weight: str | int | None) -> EdgeList:
    if name not in _EXAMPLES:
        raise unknown("example", name, _EXAMPLES)
    import networkx

    edges = getattr(networkx, _EXAMPLES[name])().edges(data="weight")
    sources, targets, weights = zip(*edges, strict=True)
    chosen = None if weight == "none" else np.array(weights, np.float64)
    return EdgeList(pa.array(sources), pa.array(targets), chosen, directed=False)
