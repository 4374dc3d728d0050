"""The sentences that open a report: how many seeds, at what cost, for what, and against what."""

import math
from collections.abc import Sequence
from html import escape

from sparkcg.algorithms.catalog import FAIR, OWN_VALUE, style_of
from sparkcg.errors import counted
from sparkcg.report.contents import Terms
from sparkcg.report.tables import merit_of, network_worth
from sparkcg.report.wording import rounded
from sparkcg.results import Curve, GridRow, reaches
from sparkcg.results.curves import extras_of


def label(curve: Curve) -> str:
    return style_of(curve.algorithm).label


def decision(ranked: Sequence[Curve], terms: Terms) -> str:
    """Under one model. The recommended curve comes first."""
    best = ranked[0]
    if terms.goal and not reaches(best.spread, terms.goal):
        return f"<strong>No method reaches the goal of {terms.goal:,.12g} {terms.unit}.</strong>"
    if not best.seeds:
        return (
            "<strong>Give the product to nobody.</strong> No seeds were found that add their cost."
        )
    if best.algorithm == FAIR.name:
        alternatives = [_against_unfair(ranked)]
    else:
        alternatives = [_against_baseline(ranked, terms), _network(ranked, terms)]
    sentences = _outlay(best), _lift(best, terms), _profit(best), *alternatives
    return " ".join(filter(None, sentences))


def hedged_decision(grid: Sequence[GridRow]) -> str:
    *others, hedged = (min(each.share or 0 for each in row.models) for row in grid)
    seeds = counted(len(grid[-1].seeds), "hedged seed")
    if grid[-1].details and "cost" in grid[-1].details.telling_columns():
        seeds += f", at a cost of {math.fsum(grid[-1].details.cost):,.12g}"
    return (
        f"<strong>If the model is unknown, give the product to {seeds}.</strong> They keep at "
        f"least {hedged:.0%} of the best spread under every model. The safest seeds for a single "
        f"model keep {max(others):.0%}."
    )


def _outlay(curve: Curve) -> str:
    return f"<strong>Give the product to {_seeds_and_cost(curve)}.</strong>"


def _seeds_and_cost(curve: Curve) -> str:
    cost = f", at a cost of {curve.cost:,.12g}" if curve.cost else ""
    return counted(len(curve.seeds), "seed") + cost


def _lift(curve: Curve, terms: Terms) -> str:
    unit = terms.unit
    added = extras_of(curve).added
    when = f"within {escape(terms.deadline)}" if terms.deadline else "in the end"
    text = f"That should {'add' if curve.baseline else 'win'} {unit.of(added.mean)} {when}"
    if added.low < added.high:
        text += f", and {rounded(added.low)} to {rounded(added.high)} in nine launches of ten"
    text += "."
    if curve.baseline:
        before = rounded(curve.baseline.mean)
        text += f" It brings the spread from {before} to {unit.bare(curve.spread.mean)}."
    if terms.goal:
        text += f" That meets the goal of {terms.goal:,.12g} {unit}."
    if unit.is_value:
        text += f" About {extras_of(curve).adopters:,.0f} people then use the product."
    return text


def _profit(curve: Curve) -> str:
    if curve.profit is None:
        return ""
    if curve.profit < 0:
        return f"The expected loss is {rounded(-curve.profit)}."
    text = f"The expected profit is {rounded(curve.profit)}"
    may_lose = extras_of(curve).added.low < (curve.cost or 0)
    return text + (", though over one launch in twenty makes a loss." if may_lose else ".")


def _against_unfair(ranked: Sequence[Curve]) -> str:
    fair, rival, *_ = ranked
    assert fair.fairness
    ours, theirs = (
        sorted(
            (group for group in curve.groups or () if group.value), key=lambda group: group.share
        )
        for curve in (fair, rival)
    )
    unreached = sum(group.share == 0 for group in ours[:-1])
    worst = ours[unreached]
    among = " of those that are reached" if unreached else ""
    instead = "" if rival.profit is None else f", for a profit of {rounded(rival.profit)}"
    return (
        f"In the worst-off group{among}, {escape(str(worst.group))}, {worst.share:.1%} adopt. "
        f"With {label(rival)}, it would be {theirs[unreached].share:.1%}{instead}. Fairness gives "
        f"up {fair.fairness.price:.1%} of the best spread."
    )


def _against_baseline(ranked: Sequence[Curve], terms: Terms) -> str:
    baseline = next((curve for curve in ranked if curve.computed_by), None)
    method = next((curve for curve in ranked if not curve.computed_by), None)
    if baseline is None or method is None:
        return f"They were picked by {label(ranked[0])}."
    rival = f"the best baseline, {label(baseline)}"
    if terms.goal:
        has_reached = reaches(baseline.spread, terms.goal)
        outcome = f"takes {_seeds_and_cost(baseline)}" if has_reached else "falls short"
        return f"They were picked by {label(ranked[0])}, and {rival}, {outcome}."
    if merit_of(method) == merit_of(baseline):
        return f"The choice of {label(method)} is level with {rival}."
    if baseline.algorithm == OWN_VALUE.name and merit_of(method) > merit_of(baseline):
        return f"They were picked by {label(method)}."  # the sentence on the network has the gap
    side = "ahead of" if merit_of(method) > merit_of(baseline) else "behind"
    gap = _gap(method, baseline, terms)
    return f"The choice of {label(method)} is {gap} {side} {rival}{_doubt(method, baseline)}."


def _gap(curve: Curve, rival: Curve, terms: Terms) -> str:
    lead = abs(merit_of(curve) - merit_of(rival))
    amount = terms.unit.bare(lead) if curve.profit is None else f"{rounded(lead)} in profit"
    return amount + (f" ({lead / merit_of(rival):.1%})" if merit_of(rival) > 0 else "")


def _doubt(curve: Curve, rival: Curve) -> str:
    noise = 2 * math.hypot(extras_of(curve).added.stderr, extras_of(rival).added.stderr)
    is_clear = abs(merit_of(curve) - merit_of(rival)) > noise
    return "" if is_clear else ", a gap that is within the noise of the simulation"


def _network(ranked: Sequence[Curve], terms: Terms) -> str:
    if not (pair := network_worth(ranked)):
        return ""
    informed, blind = pair
    alone = f"picking from the customer table alone ({OWN_VALUE.style.label})"
    if terms.goal:
        has_reached = reaches(blind.spread, terms.goal)
        outcome = f"takes {_seeds_and_cost(blind)}" if has_reached else "falls short"
        return f"Without the network, {alone} {outcome}."
    if merit_of(informed) <= merit_of(blind):
        return f"The network is worth nothing here: {alone} does as well."
    gap = _gap(informed, blind, terms)
    return f"The network is worth {gap} over {alone}{_doubt(informed, blind)}."
