"""The flags that name columns of the node table, and what results then report."""

from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from sparkcg.campaign import Campaign
from sparkcg.errors import InputError
from sparkcg.games.baseline_scores import contacts_of
from sparkcg.graph import Csr
from sparkcg.limits import exact_sum
from sparkcg.results import Group, Spread
from sparkcg.results.details import Details
from sparkcg.support.checks import real_number


@dataclass(frozen=True)
class People:
    chance: float | None  # of accepting, if all have the same
    columns: dict[str, str | int]  # of the node table, by the flag that names them


def checked_people(
    accept: object, group: object, outside: float | str | None, *, has_table: bool
) -> People:
    chance = None if accept is None else chance_of("accept", accept, or_column=True)
    flagged = {"accept": chance, "outside": outside}
    columns: dict[str, str | int] = {
        flag: name for flag, name in flagged.items() if isinstance(name, str)
    }
    if isinstance(group, str):
        columns["group"] = group
    elif isinstance(group, Integral) and not isinstance(group, bool):
        columns["group"] = int(group)
    elif group is not None:
        raise InputError(f"--group must name a column of the node table; got {group!r:.60}.")
    for flag, name in columns.items():
        if not has_table:
            raise InputError(f"--{flag} {name!r} names a column of the node table. Give --nodes.")
    return People(chance if isinstance(chance, float) else None, columns)


def chance_of(name: str, value: object, *, or_column: bool = False) -> float | str:
    """Text that is no number is the name of a column."""
    if isinstance(value, str):
        text = value.strip()
        with suppress(ValueError):
            value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    if or_column and isinstance(value, str):
        return value
    rule = "from 0 to 1, or a percentage such as 25%"
    if or_column:
        rule = "from 0 to 1, a percentage such as 25%, or a column of the node table"
    return real_number(name, value, rule, lambda x: 0 <= x <= 1)


def accepted_of(seeds: list[int], campaign: Campaign) -> float | None:
    return float(exact_sum(campaign.acceptance[seeds])) if len(campaign.acceptance) else None


def details_of(seeds: list[int], campaign: Campaign, csr: Csr, spreads: list[float]) -> Details:
    """`spreads` are those of the first 1, 2, ... seeds, or empty if nothing was simulated."""
    names, by_node = campaign.groups
    nothing = [None] * len(seeds)
    return Details(
        cost=campaign.costs[seeds].tolist() if len(campaign.costs) else [1.0] * len(seeds),
        group=[names[place] for place in by_node[seeds]] if names else nothing,
        accept=np.broadcast_to(campaign.acceptance_of(seeds), len(seeds)).tolist(),
        contacts=contacts_of(seeds, csr).astype(int).tolist(),
        spread=spreads or nothing,
        own_gain=nothing,
        others_gain=nothing,
    )


def groups_of(seeds: list[int], campaign: Campaign, spreads: list[Spread]) -> list[Group] | None:
    """`spreads` is by group, or empty if nothing was simulated."""
    names, by_node = campaign.groups
    if not names:
        return None
    people = np.bincount(by_node)
    seed_counts = np.bincount(by_node[seeds], minlength=len(names))
    return [
        Group(
            group=name,
            people=int(people[place]),
            seeds=int(seed_counts[place]),
            spread=spreads[place] if spreads else None,
            value=float(campaign.group_values[place]),
        )
        for place, name in enumerate(names)
    ]
