"""The node table: who may be picked, what they cost, what they are worth."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from sparkcg.campaign import Campaign, fixed_point_values
from sparkcg.caveats import Topic
from sparkcg.clock import as_hazard
from sparkcg.errors import InputError, counted, logger_for
from sparkcg.graph import Graph, csr_of
from sparkcg.kernels.data import Array
from sparkcg.readers.people.groups import groups_in
from sparkcg.readers.people.matching import nodes_of, warn_of_strays
from sparkcg.readers.people.opening import opened, with_columns
from sparkcg.readers.people.roles import NODE_TABLE, Naming, Roles
from sparkcg.readers.people.table import NO, YES, Table, loaded
from sparkcg.readers.sources import SparkSource
from sparkcg.readers.tally import cell
from sparkcg.support.parallel import ahead

log = logger_for(__name__)

_FATE = (
    "With no ties they are left out: they are never picked, and count in no spread and no group. "
    "To count them, give --keep-isolated."
)
# By flag: who needs a chance, the one that they get if they have none, and what that means.
_WITHOUT_CHANCE = {
    "accept": ("candidate", 1, "They are taken to accept for sure, which favours them as seeds."),
    "outside": ("node", 0, "They are taken never to adopt for outside reasons."),
}


def load_node_table(
    source: object,
    spark: SparkSource,
    naming: Naming,
    flagged: Mapping[str, str | int],
    *,
    has_use: bool,
) -> Table:
    """`flagged` has the columns that --accept, --outside and --group name.

    Unless it `has_use` by its ids alone, it needs a column with a role.
    """
    table = with_columns(opened(source, NODE_TABLE, spark, naming), NODE_TABLE, naming)
    roles = Roles(table.name, table.names, NODE_TABLE, naming)
    for role, name in flagged.items():
        roles.take_flagged(role, name)
    roles.require("id", fallback=table.index_columns)
    if not flagged and not has_use:
        roles.require_any()
    roles.warn_of_near_misses()
    return loaded(table, roles.found)


def campaign_in(table: Table, graph: Graph) -> Campaign:
    readers: list[Callable[[], Array]] = [
        lambda: _nodes_of(table, graph),
        lambda: table.numbers("value", "0 or more", lambda x: x >= 0),
        lambda: _thresholds(table),
        lambda: table.says("adopted", YES),
        lambda: table.says("candidate", NO),
        lambda: table.numbers("cost", "above 0", lambda x: x > 0),
    ]
    nodes, values, thresholds, adopted, non_candidates, costs = ahead(lambda read: read(), readers)
    known = nodes >= 0

    def listed(is_listed: Array) -> Array:
        return np.sort(nodes[is_listed & known]).astype(np.uint32)

    def by_node(numbers: Array, default: float) -> Array:
        """Empty if the column changes nothing."""
        given = known & ~np.isnan(numbers)
        if not (given & (numbers != default)).any():
            return np.empty(0)
        column = np.full(graph.info.nodes, default)
        column[nodes[given]] = numbers[given]
        return column

    values = by_node(values, 1.0)
    if len(values) and not values.any():
        raise InputError("Every value in the node table is 0, so there is nothing to gain.")
    integers, scale = fixed_point_values(values) if len(values) else (np.empty(0, np.int64), 1)
    campaign = Campaign(
        thresholds=by_node(thresholds, np.nan),
        adopted=listed(adopted),
        non_candidates=listed(non_candidates),
        costs=by_node(costs, 1.0),
        values=integers,
        value_scale=scale,
    )
    if "accept" in table.cells:
        is_candidate = campaign.is_candidate(graph.info.nodes)
        campaign = campaign.accepting(_chances(table, "accept", nodes, is_candidate, graph))
    if "outside" in table.cells:
        has_yet_to_adopt = ~np.isin(np.arange(graph.info.nodes), campaign.adopted)
        chances = _chances(table, "outside", nodes, has_yet_to_adopt, graph)
        campaign = replace(campaign, keenness=as_hazard(chances))
    if "group" in table.cells:
        campaign = replace(campaign, groups=groups_in(table, nodes, csr_of(graph).ids))
    used = ", ".join(name for name in table.cells if name != "id")
    candidates = counted(int(campaign.is_candidate(graph.info.nodes).sum()), "candidate")
    facts = "; ".join([counted(int(known.sum()), "node"), candidates, *table.guesses])
    log.info("Read %s for %s.", used, facts)
    return campaign


def _nodes_of(table: Table, graph: Graph) -> Array:
    nodes = nodes_of(table, csr_of(graph).ids).astype(np.int32)
    warn_of_strays(table, nodes < 0, _FATE, Topic.GROUPS)
    if np.bincount(nodes[nodes >= 0]).max(initial=0) > 1:
        _, first_rows = np.unique(nodes, return_index=True)
        row = int(np.setdiff1d(np.flatnonzero(nodes >= 0), first_rows)[0])
        node = cell(table.cells["id"], row)
        raise InputError(f"{table.place(row)}: the id {node!r} is repeated. Keep one row for it.")
    return nodes


def _chances(table: Table, flag: str, nodes: Array, needs_one: Array, graph: Graph) -> Array:
    who, default, meaning = _WITHOUT_CHANCE[flag]
    chances = np.full(graph.info.nodes, np.nan)
    chances[nodes[nodes >= 0]] = table.chances(flag)[nodes >= 0]
    is_unknown = np.isnan(chances)
    if len(unknown := np.flatnonzero(is_unknown & needs_one)):
        log.warning(
            "The column for --%s gives no chance for %s, such as %r. %s",
            flag,
            counted(len(unknown), who),
            csr_of(graph).ids.of(unknown[:1])[0],
            meaning,
        )
    chances[is_unknown] = default
    return chances


def _thresholds(table: Table) -> Array:
    direct = table.numbers(
        "threshold", "from 0 to 1, or never", lambda x: (x >= 0) & (x <= 1), "never"
    )
    if not {"payoff_a", "payoff_b"} & set(table.cells):
        return direct
    a, b = (table.numbers(name, "above 0", lambda x: x > 0) for name in ("payoff_a", "payoff_b"))
    table.refuse(np.isnan(a) != np.isnan(b), "give both payoff_a and payoff_b, or neither.")
    table.refuse(~np.isnan(a) & ~np.isnan(direct), "give a threshold or payoffs, not both.")
    return np.where(np.isnan(a), direct, a / (a + b))
