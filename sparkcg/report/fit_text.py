"""A fit in sentences and tables, for the terminal and for the page."""

import textwrap

from sparkcg.errors import counted
from sparkcg.fitting.findings import Findings
from sparkcg.results import aligned, as_table

_WIDTH = 100
_MEANINGS = {
    "exponent": "below 1 people are eager, above it reluctant",
    "willing": "the share that contacts can convert at all",
    "reaction": "the chance of acting in a period, once convinced",
}


def verdict(fit: Findings) -> str:
    effect = fit.network_effect
    ratio = effect.rate_ratio
    chance = "p < 0.000001" if effect.p_value < 1e-6 else f"p = {effect.p_value:.2g}"
    opening = "The network mattered" if effect.found else "No network effect was found"
    if effect.found and ratio.low <= 1:
        opening = "The network mattered, though the evidence is slight"
    return (
        f"{opening}. People with a contact who had adopted did so at {_plainly(ratio.estimate)} "
        f"times the rate of people like them who had none (95% interval {_plainly(ratio.low)} to "
        f"{_plainly(ratio.high)}; {chance})."
    )


def _plainly(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"


def pace(fit: Findings) -> str:
    """Of outside reasons and of contacts."""
    if not fit.model:
        return ""
    length = fit.history.period_length
    of_length = "" if length == "1" else f" of {length}"
    return (
        f"The fit puts {fit.outside.share:.0%} of the adoptions down to outside reasons, and "
        f"people whom contacts convince take {_plainly(1 / fit.reaction_of_model)} periods"
        f"{of_length} to act, on average."
    )


def prediction(fit: Findings) -> str:
    if not fit.model:
        return ""
    if fit.held_out is None:
        return (
            "Whether the model predicts is not known, as the history is too short to hold any out."
        )
    gain = fit.held_out.gain
    where = "some products" if fit.held_out.part == "products" else "the last periods"
    trial = (
        f"Fitted without {where}, it predicts their {counted(fit.held_out.adoptions, 'adoption')}"
    )
    if gain > 0:
        return (
            f"The model predicts. {trial} better than a model without the network, by {gain:,.1f} "
            "log-likelihood units."
        )
    return (
        f"Do not rely on the model below. {trial} no better than a model without the network "
        f"({gain:z,.1f} log-likelihood units)."
    )


def limits(fit: Findings) -> str:
    """What the history leaves open about the model."""
    if not fit.model or fit.known_up_to is None:
        return ""
    sentences = []
    if fit.counts_contacts:
        sentences.append(
            "The number of adopting contacts explains this history better than their share does, "
            "so the model gives each contact one independent chance."
        )
        sentences.append(
            f"It was seen up to {fit.known_up_to:,.4g} contacts, and beyond is a guess."
        )
    elif fit.known_up_to < 0.995:
        sentences.append(
            f"Hardly anyone had more than {100 * fit.known_up_to:.2g}% of their contacts adopt, so "
            "beyond that share the model is a guess."
        )
    else:
        sentences.append("The history has people at every share of adopting contacts up to 100%.")
    if not fit.pinned:
        sentences.append(
            "It cannot pin a model down: the plausible ones differ widely, and so will their "
            "spreads. Hedge over them all."
        )
    return " ".join(sentences)


def advice(fit: Findings) -> str:
    if fit.network_effect:
        return (
            "Friends who are merely alike adopt together too, and that looks like influence. "
            "Only an experiment can tell the two apart."
        )
    return (
        "So there is no model to give, and no reason from this history to expect more from "
        "well-connected seeds than from any others: choose by cost and by their own value. A "
        "small history can miss a real effect; to allow for one, run select with --hedge all."
    )


def estimates(fit: Findings) -> dict[str, object]:
    if not fit.model:
        return {}
    facts: dict[str, object] = {"Model": fit.model}
    if not fit.counts_contacts:
        for name, meaning in _MEANINGS.items():
            bound = ", at the end of its range" if name in fit.at_bounds else ""
            facts[name.capitalize()] = f"{getattr(fit, name)}{bound}; {meaning}"
    return facts | {"Plausible": "  ".join(fit.plausible_models)}


def rivals(fit: Findings) -> list[tuple[str, str, str, str]]:
    """With a head."""
    best = fit.network_effect.gain

    def row(model: str, gain: float, held_out: float | None = None) -> tuple[str, str, str, str]:
        predicted = "" if held_out is None else f"{held_out:z,.1f}"
        return model, f"{gain:z,.1f}", f"{max(0, best - gain):,.1f}", predicted

    candidates = fit.candidates if fit.model else []
    return [
        ("model", "gain", "behind the fit", "gain held out"),
        *(row(each.model, each.gain, each.held_out_gain) for each in candidates),
        *(row(each.model, each.gain) for each in fit.paper_models),
        row("no effect", 0),
    ]


def as_text(fit: Findings) -> str:
    def paragraph(text: str) -> str:
        return textwrap.fill(text, _WIDTH, break_on_hyphens=False)

    parts = [
        paragraph(verdict(fit)),
        paragraph(prediction(fit)),
        aligned(estimates(fit)) if fit.model else "",
        paragraph(pace(fit)),
        paragraph(limits(fit)),
        as_table(rivals(fit), "<>>>") if fit.model else "",
        paragraph(advice(fit)),
        fit.command and f"Next, pick seeds that hedge over the plausible models:\n{fit.command}",
    ]
    return "\n\n".join(filter(None, parts))
