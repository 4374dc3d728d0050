"""What a checkpoint remembers of its game. A change here is a change of that format."""

import hashlib
from collections.abc import Iterable

import numpy as np

from sparkcg.campaign import Campaign
from sparkcg.games.base import Identity
from sparkcg.graph import Csr
from sparkcg.ids import Ids
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits
from sparkcg.model import Model, Weighing


def digest(arrays: Iterable[Array | Ids]) -> str:
    hashed = hashlib.sha256()
    for array in arrays:
        hashed.update(f"{len(array)}:".encode())
        for piece in array.pieces() if isinstance(array, Ids) else [array.tobytes()]:
            hashed.update(piece)
    return hashed.hexdigest()


def graph_digest(csr: Csr) -> str:
    """The arcs must be merged."""
    return digest((csr.ids, csr.offsets, csr.targets, csr.weights))


def identity_of(csr: Csr, model: Model, table: Campaign, limits: Limits) -> Identity:
    columns = (table.thresholds, table.adopted, table.non_candidates, table.costs, table.values)
    units = np.array([csr.unit]) if csr.units is None else csr.units
    clock = table.clock
    facts: dict[str, object] = {
        "graph": graph_digest(csr),
        "model": model.token,
        "scale of weights": None if model.weighing is Weighing.SHARES else digest([units]),
        **limits.for_checkpoint(),
        "node table": digest(columns) if any(map(len, columns)) else None,
        "chance of accepting": digest([table.acceptance]) if table.may_decline else None,
        "state of the earlier cascade": "settled" if table.is_settled else None,
        "deadline": clock and clock.deadline,
        "reaction": clock and clock.reaction,
        "outside rate": clock and digest([clock.hazards, table.keenness]),
        "column of groups": digest(each.groups for each in limits.seats) if limits.seats else None,
    }

    def with_each_tie_twice() -> str | None:
        """Older checkpoints added up a row and its mirror, which changes no share and no count."""
        if model.weighing not in (Weighing.SHARES, Weighing.COUNTED):
            return None
        doubled = 2 * np.broadcast_to(csr.weights, len(csr.targets))
        return digest((csr.ids, csr.offsets, csr.targets, doubled))

    return Identity(facts, with_each_tie_twice)
