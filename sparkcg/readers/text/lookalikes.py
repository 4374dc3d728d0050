"""Things that would pass for a graph and be the wrong one: other notations, and slips in ids."""

import logging
import re
import unicodedata
from collections.abc import Sequence

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array

log = logging.getLogger(__name__)


def check_is_edge_list(name: str, rows: Sequence[Sequence[str]]) -> None:
    if len(rows) < 2 or min(map(len, rows)) < 2:
        return
    firsts, seconds, thirds = ({cell for row in rows for cell in row[i : i + 1]} for i in range(3))
    arrows = all(re.fullmatch("[-<>=]+", cell) for cell in seconds)
    relation = len(seconds) == 1 and firsts & thirds and not min(seconds).isdigit()
    if thirds and (arrows or relation):
        raise InputError(
            f"{name} seems to have its ends in columns 1 and 3. Give --source 1 --target 3."
        )
    bits = {cell for row in rows for cell in row} <= {"0", "1", "0.0", "1.0"}
    for kind, found in {
        "an adjacency matrix": bits and 3 <= len(rows) == min(200, len(rows[0])),
        "adjacency lists": all(cell.endswith(":") for cell in firsts),
        "pairs in brackets": all(
            cell[:1] in ("(", "[") and cell[-1] not in ")]" for cell in firsts
        ),
    }.items():
        if found:
            raise InputError(
                f"{name} looks like {kind}. Write one edge a line or, if it is that already, "
                "give --source 1 --target 2."
            )


def warn_of_odd_ids(ids: Array) -> None:
    if ids.dtype != object or not all(isinstance(node, str) for node in ids):
        return
    words = [node for node in ids if not node.lstrip("-").isdecimal()]
    if 0 < 10 * len(words) <= len(ids):
        log.warning("Nearly all ids are numbers, but %.40r is not. It is read as a node.", words[0])
    seen: dict[str, str] = {}
    for node in ids:
        key = unicodedata.normalize("NFKC", node).casefold().strip().removesuffix(".0").rstrip(".")
        if seen.setdefault(key, node) != node:
            log.warning("The ids %.60a and %.60a look alike, but are two nodes.", seen[key], node)
            return
