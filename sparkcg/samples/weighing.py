"""A model's rule for weights: the arcs that the kernels add up, and a threshold's scale."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from sparkcg.campaign import Campaign
from sparkcg.engines.base import Shared
from sparkcg.errors import InputError, logger_for
from sparkcg.graph import Csr, Graph, csr_of
from sparkcg.kernels.data import LANES, Array, Network
from sparkcg.model import Model, Weighing
from sparkcg.support.memory import SCRATCH_PER_NODE, require
from sparkcg.support.parallel import slices

log = logger_for(__name__)

CERTAIN = 37.0  # no exponential threshold is larger, as a uniform number has 53 bits
_AS_GIVEN = (Weighing.AS_GIVEN, Weighing.WEIGHT_AS_CHANCE)


@dataclass
class Weighed:
    csr: Csr
    network: Shared
    ties: dict[bool, Shared] = field(default_factory=dict)  # the same turned around, once needed


def weigh(graph: Graph, campaign: Campaign, model: Model) -> Weighed:
    csr = csr_of(graph)
    if model.weighing in _AS_GIVEN and not graph.info.weighted:
        raise InputError(f"{model.name} needs weights, and this graph has none. See --weight.")
    if len(campaign.thresholds) and model.independent:
        raise InputError(
            f"{model.name} has chances in place of thresholds, so it cannot honour the node "
            f"table's {campaign.columns_among(('threshold',))}."
        )
    # Equality adopts, so delta * total must not round up past a whole number. The margin covers
    # the product's own rounding, and that of the weights if they were rounded.
    shave = 1 - (2.0**-50 if csr.units is None else 2.0**-40)
    with np.errstate(divide="ignore", over="ignore"):
        csr, scales = _by_rule(csr, campaign, model)
        scales = np.minimum(scales, 1e300) * shave
    network = Network(
        offsets=csr.offsets,
        targets=csr.targets,
        weights=csr.weights,
        totals=scales,
        fixed=campaign.thresholds,
        values=campaign.values,
        adopted=campaign.adopted,
        chances=_chances(csr, scales, model) if model.independent else np.empty(0, np.uint32),
    )
    return Weighed(csr, Shared.of(network, scratch=SCRATCH_PER_NODE * len(csr.totals)))


def _by_rule(csr: Csr, campaign: Campaign, model: Model) -> tuple[Csr, Array]:
    if model.weighing is Weighing.SHARES:
        return csr, csr.totals
    if model.weighing is Weighing.TRIES:
        return csr, 1 / (_units(csr) * -np.log1p(-np.float64(model.chance or 0)))
    if model.weighing is Weighing.AS_GIVEN:
        _check_sums(csr)
        return csr, np.maximum(1 / _units(csr), csr.totals)
    csr = csr.merged()
    if model.weighing is Weighing.COUNTED:
        degrees = np.bincount(csr.targets, minlength=len(csr.totals))
        csr = replace(csr, weights=np.ones(1, np.int32), totals=degrees, units=None, unit=1.0)
        # A node table's threshold stays a share, here of the neighbours.
        own = np.isfinite(campaign.thresholds) if len(campaign.thresholds) else False
        return csr, np.where(own, degrees, 1)
    if model.weighing is Weighing.SHARE_AS_CHANCE and len(csr.weights) == 1:
        # All ties into a node are alike, so none needs a weight of its own.
        return csr, csr.weights[0] / -np.log1p(
            -csr.weights[0] / np.maximum(csr.totals, csr.weights[0])
        )
    require(32 * len(csr.targets), f"The model {model.name}", "Use a driver with more memory.")
    if model.weighing is Weighing.SHARE_AS_CHANCE:
        return _as_hazards(csr, csr.weights / csr.totals[csr.targets])
    chances = csr.weights * _units(csr)[csr.targets]
    for arc in np.flatnonzero(chances > 1 + 1e-9)[:1].tolist():
        source, target = csr.ids.of(
            [int(csr.offsets.searchsorted(arc, "right")) - 1, csr.targets[arc]]
        )
        raise InputError(
            f"Under ic:weight a weight is a chance, but the arc from {source!r} to {target!r} "
            f"weighs {chances[arc]:.10g}. If it is the sum of repeated rows, see --directed and "
            "--duplicates."
        )
    return _as_hazards(csr, chances)


def _chances(csr: Csr, scales: Array, model: Model) -> Array:
    def of(weights: Array, targets: Array) -> Array:
        chances: Array = np.rint(-np.expm1(-weights / np.maximum(scales[targets], 1e-9)) * 2**31)
        return chances

    if len(csr.weights) == 1 and model.chance and csr.units is None:
        return of(csr.weights, np.zeros(LANES, int)).astype(np.uint32)
    chances = np.zeros(len(csr.targets) + LANES, np.uint32)
    for part in slices(len(csr.targets), 2**20):
        chances[part] = of(csr.weights[part if len(csr.weights) > 1 else 0], csr.targets[part])
    return chances


def _units(csr: Csr) -> Array:
    return np.broadcast_to(csr.unit if csr.units is None else csr.units, len(csr.totals))


def _check_sums(csr: Csr) -> None:
    """Weights that were rounded to three decimals may add up to a little over 1."""
    sums = csr.totals * _units(csr)
    if (sums > 1 + 1e-9).any():
        rounding = np.minimum(0.01, 5e-4 * np.bincount(csr.targets, minlength=len(sums)))
        for node in np.flatnonzero(sums > 1 + rounding)[:1].tolist():
            raise InputError(
                f"Under lt:weight the weights into a node add up to 1 at most, but those into "
                f"{csr.ids.of([node])[0]!r} make {sums[node]:.10g}. The model linear rescales "
                "them. If each row is one arc, give --directed."
            )


def _as_hazards(csr: Csr, chances: Array) -> tuple[Csr, Array]:
    """In a fixed point of each target's own: 32 bits, unless that is coarse for some arc."""
    hazards, nodes = np.minimum(-np.log1p(-np.minimum(chances, 1)), CERTAIN), len(csr.totals)
    sums = np.maximum(np.bincount(csr.targets, hazards, nodes), 1e-280)
    shares = hazards / sums[csr.targets]
    bits, width = (30, np.int32) if shares.min(initial=1) >= 2.0**-18 else (61, np.int64)
    weights = np.maximum(np.rint(shares * 2.0**bits), 1).astype(width)
    totals = np.zeros(nodes, np.int64)
    np.add.at(totals, csr.targets, weights.astype(np.int64))
    scales, weights = 2.0**bits / sums, weights if len(weights) else np.ones(1, width)
    return replace(csr, weights=weights, totals=totals, units=1 / scales), scales


def warn_if_chances_are_rescaled(graph: Graph, models: list[Model]) -> None:
    csr = csr_of(graph)
    if not graph.info.weighted or any(model.weighing in _AS_GIVEN for model in models):
        return
    some = slice(None, None, math.ceil(len(csr.targets) / 10**6) or 1)
    weights = csr.weights[some] * _units(csr)[csr.targets[some]]
    if len(weights) and weights.max() <= 1 + 1e-9 and weights.min() < 1 - 1e-9:
        log.warning(
            "The weights look like probabilities, but %s does not take them as such. "
            "The models ic:weight and lt:weight do.",
            models[0].name,
        )
