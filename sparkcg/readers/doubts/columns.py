"""Columns of an edge list whose names hint that it needs one more flag."""

import re
import shlex
from contextlib import closing
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import logger_for
from sparkcg.readers.building.rows import Rows
from sparkcg.readers.columns import (
    EdgeColumns,
    is_about_groups,
    is_about_people,
    named_ends,
    plain,
    twin_ends,
)
from sparkcg.readers.doubts.ids import warn_of_restarting_ids
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.tabular import Tabular

log = logger_for(__name__)

_ID = "(?:ids?|no|nr|num|number|key|code|name|title)"
_THING = re.compile(
    "(?:album|app|article|artist|board|book|brand|business|club|company|course|doc|document|event|"
    "film|firm|forum|game|group|hashtag|item|location|movie|organi[sz]ation|page|paper|place|plant|"
    f"post|product|project|repo|repository|sku|song|store|tag|team|topic|track|venue|video)s?{_ID}?"
)
_ROLE = re.compile(".*(?:ant|by|ed|ee|ent|er|from|ing|or|ral|to|boss|buddy|mate|spouse)")
_A_WEIGHT = re.compile(
    ".*(weight|strength).*|(n|num|total|edge|tie)?"
    "(amount|calls|count|duration|freq|frequency|messages|min(ute)?s|n|rating|score|value|w)"
)
_BATCHES_SEEN = 4  # for the groups


def warn_of_unused_weights(table: Tabular, chosen: EdgeColumns) -> None:
    names = (table.names[column] for column in chosen.others(table.names))
    if name := next((name for name in names if _A_WEIGHT.fullmatch(plain(name))), None):
        flag = f"--weight {shlex.quote(name)}"
        log.warning("The column %s is not used. If it holds weights, give %s.", name, flag)


def warn_of_merged_ids(
    table: Tabular, chosen: EdgeColumns, rows: Rows, options: ReadOptions
) -> None:
    """One id may mean two things: in the two columns, or in two groups."""
    source = table.names[chosen.source]
    target = table.names[chosen.target]
    if "layout" not in options and _name_different_things(source, target):
        is_source, is_target = rows.used()
        is_both = is_source & is_target
        if is_both.any():
            log.warning(
                "%s and %s share ids, such as %r, and each is read as one node. If the columns "
                "hold different things, give --layout two-mode.",
                source,
                target,
                rows.ids.of([int(is_both.argmax())])[0],
            )
    if chosen.group is None:
        for column in chosen.others(table.names):
            name = table.names[column]
            if is_about_groups(name) and _ids_recur(table, column, chosen.source):
                warn_of_restarting_ids(name)
                return


def _name_different_things(source: str, target: str) -> bool:
    labels = [re.search(r"\((\w+)\)$", name) for name in (source, target)]
    if labels[0] and labels[1]:  # Neo4j's :START_ID(Actor)
        return labels[0][1] != labels[1][1]
    keys = [plain(source), plain(target)]
    stems = [re.sub(f"{_ID}?[0-9]*$", "", key) for key in keys]
    if stems[0] in stems[1] or stems[1] in stems[0] or named_ends(keys) or twin_ends(keys):
        return False
    if any(map(_THING.fullmatch, keys)):
        return True
    # As in user_id and ward_id, but not in user_id and inviter_id.
    are_people = [is_about_people(stem) or bool(_ROLE.fullmatch(stem)) for stem in stems]
    return all(key.endswith("id") for key in keys) and sum(are_people) == 1


def _ids_recur(table: Tabular, group: int, source: int) -> bool:
    """Whether a good part of the first rows' sources stand in more than one group."""
    with closing(table.batches([group, source])) as batches:
        seen = [pa.table(batch, ["group", "id"]) for batch in islice(batches, _BATCHES_SEEN)]
    try:
        counts = pa.concat_tables(seen).group_by("id").aggregate([("group", "count_distinct")])
    except pa.ArrowException:  # no rows, or a type that cannot be counted
        return False
    return (pc.mean(pc.greater(counts["group_count_distinct"], 1)).as_py() or 0) > 0.2
