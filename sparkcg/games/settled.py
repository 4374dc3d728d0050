"""Earlier adopters whose cascade is over. Their ties have done all that they can, and are cut."""

import numpy as np

from sparkcg.graph import Csr
from sparkcg.kernels.data import Array, Network
from sparkcg.model import Model


def without_ties_of(adopters: Array, csr: Csr) -> tuple[Csr, Array]:
    """And by node, the weight of the ties that it has resisted."""
    has_adopted = np.zeros(len(csr.totals), bool)
    has_adopted[adopters] = True
    weights = np.broadcast_to(csr.weights, len(csr.targets))
    leaves_adopter = has_adopted.repeat(np.diff(csr.offsets))
    resisted = np.zeros(len(csr.totals), np.int64)
    np.add.at(resisted, csr.targets[leaves_adopter], weights[leaves_adopter].astype(np.int64))

    is_kept = ~leaves_adopter & ~has_adopted[csr.targets]
    return csr.with_only(is_kept, np.where(has_adopted, 0, csr.totals - resisted)), resisted


def overdue(network: Network, csr: Csr, model: Model) -> Array:
    """Those who have ties left, and who by the model cannot have resisted as much as they did."""
    if not len(network.resisted):
        return np.empty(0, np.intp)
    nodes = np.flatnonzero((network.resisted > 0) & (csr.totals > 0))
    levels = network.resisted[nodes] / network.totals[nodes]
    own = network.fixed[nodes] if len(network.fixed) else np.nan
    found: Array = nodes[np.where(np.isnan(own), model.chance_at(levels) >= 1, levels >= own)]
    return found
