"""A model's rule for weights: the arcs that the kernels add up, and a threshold's scale."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from sparkcg.campaign import Campaign
from sparkcg.engines.shared import Shared
from sparkcg.errors import InputError, logger_for
from sparkcg.games.settled import without_ties_of
from sparkcg.graph import Csr, Graph, csr_of
from sparkcg.kernels.data import LANES, Array, Network
from sparkcg.model import Model, Weighing
from sparkcg.support.memory import SCRATCH_PER_NODE, TIMED_SCRATCH_PER_NODE, require
from sparkcg.support.parallel import slices

log = logger_for(__name__)

CERTAIN = 37.0  # no exponential threshold is larger, as a uniform number has 53 bits
_ROUNDING = 1e-9
_COARSE = 1e-4  # an error in the chance of a tie that could show in a spread
_AS_GIVEN = (Weighing.AS_GIVEN, Weighing.WEIGHT_AS_CHANCE)


@dataclass
class Weighed:
    csr: Csr
    network: Shared
    is_symmetric: bool  # whether the arcs into a node are the same as those out of it
    turned: dict[str, Shared] = field(default_factory=dict)  # the same turned around, once needed


def weigh(graph: Graph, campaign: Campaign, model: Model) -> Weighed:
    if model.weighing in _AS_GIVEN and not graph.info.weighted:
        raise InputError(f"{model.name} needs weights, and this graph has none. See --weight.")
    if campaign.fixes_thresholds and model.independent:
        raise InputError(
            f"{model.name} has chances in place of thresholds, so it cannot honour the node "
            f"table's {campaign.columns_among(('threshold',))}. Only never has a meaning there."
        )
    # Equality adopts, so delta * total must not round up past a whole number. The margin covers
    # the product's own rounding, and that of the weights if they were rounded.
    shave = 1 - (2.0**-50 if csr_of(graph).units is None else 2.0**-40)
    with np.errstate(divide="ignore", over="ignore"):
        csr, scales = _by_rule(graph, campaign, model)
        scales = np.minimum(scales, 1e300) * shave
    if has_deaf := model.independent and len(campaign.thresholds) > 0:
        is_deaf = np.isinf(campaign.thresholds)  # no try on them succeeds, so their ties can go
        csr = csr.with_only(~is_deaf[csr.targets], np.where(is_deaf, 0, csr.totals))
    resisted = np.empty(0, np.int64)
    if campaign.is_settled:
        csr, resisted = without_ties_of(campaign.adopted, csr)
    network = Network(
        offsets=csr.offsets,
        targets=csr.targets,
        weights=csr.weights,
        totals=scales,
        fixed=campaign.thresholds[:0] if has_deaf else campaign.thresholds,
        values=campaign.values,
        adopted=campaign.adopted,
        chances=_chances(csr, scales, model) if model.independent else np.empty(0, np.uint32),
        acceptance=campaign.acceptance if campaign.may_decline else np.empty(0),
        groups=campaign.groups.by_node,
        keenness=campaign.keenness,
        resisted=resisted[:0] if model.independent else resisted,  # a failed try leaves no trace
    )
    scratch = (TIMED_SCRATCH_PER_NODE if campaign.clock else SCRATCH_PER_NODE) * len(csr.totals)
    is_symmetric = not graph.info.directed and csr.units is None and not has_deaf
    return Weighed(csr, Shared.of(network, scratch), is_symmetric)


def _by_rule(graph: Graph, campaign: Campaign, model: Model) -> tuple[Csr, Array]:
    """The arcs with the model's weights, and by node what a threshold of 1 weighs."""
    csr = csr_of(graph)
    if model.weighing is Weighing.SHARES:
        return csr, csr.totals
    if model.weighing is Weighing.TRIES:
        hazards = _units(csr) * -np.log1p(-np.float64(model.chance or 0))
        _check_tries_are_held(csr, hazards, model)
        return csr, 1 / hazards
    if model.weighing is Weighing.AS_GIVEN:
        _check_sums(csr)
        return csr, np.maximum(1 / _units(csr), csr.totals)
    if model.weighing is Weighing.COUNTED:
        csr = csr.unweighted(directed=graph.info.directed)
        # A node table's threshold stays a share, here of the neighbours.
        own = np.isfinite(campaign.thresholds) if len(campaign.thresholds) else False
        return csr, np.where(own, csr.totals, 1)
    csr = csr.merged()
    if model.weighing is Weighing.SHARE_AS_CHANCE and len(csr.weights) == 1:
        # All ties into a node are alike, so none needs a weight of its own.
        weight = csr.weights[0]
        chances = weight / np.maximum(csr.totals, weight)
        return csr, weight / -np.log1p(-chances)
    require(32 * len(csr.targets), f"The model {model.name}", "Use a driver with more memory.")
    if model.weighing is Weighing.SHARE_AS_CHANCE:
        return _as_hazards(csr, csr.weights / csr.totals[csr.targets])
    chances = csr.weights * _units(csr)[csr.targets]
    _check_chances(csr, chances)
    return _as_hazards(csr, chances)


def _check_tries_are_held(csr: Csr, hazards: Array, model: Model) -> None:
    """Weights are rounded by the heaviest into the same node. `hazards` are of one such unit."""
    is_coarse = (hazards > _COARSE) & np.isfinite(hazards)
    if csr.units is None or not is_coarse.any():
        return
    spoilt = csr.targets[is_coarse[csr.targets] & (csr.weights < 1 / _COARSE)]
    if len(spoilt):
        raise InputError(
            f"{model.name} takes each weight as a number of tries, but the weights into "
            f"{csr.ids.of(spoilt[:1])[0]!r} lie too far apart to be held. Cap the largest, or "
            "give --weight none."
        )


def _check_chances(csr: Csr, chances: Array) -> None:
    is_too_large = chances > 1 + _ROUNDING
    if is_too_large.any():
        arc = int(is_too_large.argmax())
        source_number = int(csr.offsets.searchsorted(arc, "right")) - 1
        source, target = csr.ids.of([source_number, csr.targets[arc]])
        raise InputError(
            f"Under ic:weight a weight is a chance, but the arc from {source!r} to {target!r} "
            f"weighs {chances[arc]:.10g}. If it is the sum of repeated rows, see --directed and "
            "--duplicates."
        )


def _chances(csr: Csr, scales: Array, model: Model) -> Array:
    """As the coins take them: see `Network.chances`."""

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
    if not (sums > 1 + _ROUNDING).any():
        return
    allowance = np.minimum(0.01, 0.0005 * np.bincount(csr.targets, minlength=len(sums)))
    is_too_large = sums > 1 + allowance
    if is_too_large.any():
        node = int(is_too_large.argmax())
        raise InputError(
            f"Under lt:weight the weights into a node add up to 1 at most, but those into "
            f"{csr.ids.of([node])[0]!r} make {sums[node]:.10g}. The model linear rescales "
            "them. If each row is one arc, give --directed."
        )


def _as_hazards(csr: Csr, chances: Array) -> tuple[Csr, Array]:
    """An arc of chance p weighs -log(1 - p), in a fixed point of its target's own."""
    nodes = len(csr.totals)
    hazards = np.minimum(-np.log1p(-np.minimum(chances, 1)), CERTAIN)
    sums = np.maximum(np.bincount(csr.targets, hazards, nodes), 1e-280)
    fractions = hazards / sums[csr.targets]
    is_32_bits_enough = fractions.min(initial=1) >= 2.0**-18  # then every arc keeps 12 bits
    whole = 2.0**30 if is_32_bits_enough else 2.0**61
    width = np.int32 if is_32_bits_enough else np.int64
    weights = np.maximum(np.rint(fractions * whole), 1).astype(width)
    totals = np.zeros(nodes, np.int64)
    np.add.at(totals, csr.targets, weights.astype(np.int64))
    if not len(weights):  # kernels read the first weight, even of a graph without arcs
        weights = np.ones(1, width)
    scales = whole / sums
    return replace(csr, weights=weights, totals=totals, units=1 / scales), scales


def warn_of_surprising_weights(graph: Graph, models: list[Model]) -> None:
    """Where a model may well not read the weights as the user meant them."""
    if with_tries := [model for model in models if model.weighing is Weighing.TRIES]:
        _warn_of_several_tries(graph, with_tries[0])
    if not any(model.weighing in _AS_GIVEN for model in models) and _look_like_chances(graph):
        log.warning(
            "The weights look like probabilities, but %s does not take them as such. "
            "The models ic:weight and lt:weight do.",
            models[0].name,
        )


def _warn_of_several_tries(graph: Graph, model: Model) -> None:
    if graph.info.weighted:
        what = "each weight as a number of tries"
        flag = "--weight none"
    elif csr_of(graph).totals.sum() > graph.info.edges * (1 if graph.info.directed else 2):
        what = "each repeated row as one more try"
        flag = "--duplicates once"
    else:
        return
    log.warning("%s takes %s. For one try a tie, give %s.", model.name, what, flag)


def _look_like_chances(graph: Graph) -> bool:
    csr = csr_of(graph)
    if not graph.info.weighted or not len(csr.targets):
        return False
    some = slice(None, None, math.ceil(len(csr.targets) / 10**6))
    weights = csr.weights[some] * _units(csr)[csr.targets[some]]
    return bool(weights.max() <= 1 + _ROUNDING and weights.min() < 1 - _ROUNDING)
