"""What an edge list says about itself in comments, as SNAP's and KONECT's do."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sparkcg.errors import logger_for
from sparkcg.ids import Ids
from sparkcg.readers import limits
from sparkcg.readers.edges import Direction, Ends

log = logger_for(__name__)

_KONECT = re.compile(r"%\s*(sym|asym|bip)\s+(\w+)")
_KONECT_SIZE = re.compile(r"%\s*([0-9]{1,18})\s+([0-9]{1,18})\s+([0-9]{1,18})")
_SNAP_DIRECTION = re.compile(
    r"[#%]\s*(?:this is an? )?(un)?directed(\s+[\w -]*(graph|network)|\s*([:=]\s*(true|yes))?$)",
    re.I,
)
# A comment of these words alone describes the graph, as in "# Directed, weighted".
_TRAITS = re.compile(
    r"(?i)[#%](?:\W|(?:un)?(?:directed|weighted)|signed|graph|network|edges?|list|and|type)+"
)
_SNAP_SIZE = re.compile(r"#\s*Nodes:\s*([0-9]{1,18})\s+Edges:\s*([0-9]{1,18})", re.I)


@dataclass
class Declared:
    direction: Direction | None = None
    nodes: int | None = None
    rows: int | None = None
    third_is_weight: bool = False
    bipartite: bool = False


def declared_in(comments: Sequence[str]) -> Declared:
    found = Declared()
    if comments and (konect := _KONECT.match(comments[0])):
        found.direction = Direction(konect[1] == "asym", f"KONECT's header says {konect[1]}")
        found.third_is_weight = konect[2] not in ("unweighted", "dynamic")
        found.bipartite = konect[1] == "bip"
        if size := _KONECT_SIZE.fullmatch("".join(comments[1:2])):
            found.rows = int(size[1])
            found.nodes = None if found.bipartite else int(size[2])
    for comment in comments:
        if found.direction is None and (snap := _SNAP_DIRECTION.match(comment)):
            found.direction = Direction(not snap[1], "its header says so")
        if _TRAITS.fullmatch(comment[:100]):
            words = re.findall(r"\w+", comment.lower())
            found.third_is_weight |= "weighted" in words and "unweighted" not in words
            if found.direction is None and ("directed" in words) != ("undirected" in words):
                found.direction = Direction("directed" in words, "its header says so")
        if size := _SNAP_SIZE.match(comment):
            found.nodes = int(size[1])
            found.rows = int(size[2])
    return found


def with_declared_nodes(name: str, ends: Ends, declared: Declared, dropped_rows: int = 0) -> Ends:
    """Keep the nodes that a file counts but never links, and warn of counts that are off."""
    ids = ends.ids.values
    found = ends.rows + dropped_rows
    # Some files list each tie both ways, and count it once.
    if declared.rows is not None and found not in (declared.rows, 2 * declared.rows):
        log.warning("%s", f"{name} declares {declared.rows:,} rows, but has {found:,}.")
    nodes = declared.nodes
    if nodes is None or nodes == len(ids):
        return ends
    limits.check_declared(name, nodes, found, "Correct it, or give --no-header if it is an edge.")
    if ends.ids.are_int64:
        first = 0 if len(ids) and ids[0] == 0 else 1
        if len(ids) == 0 or (ids[0] >= 0 and ids[-1] < first + nodes):
            declared_ids = np.arange(first, first + nodes, dtype=np.int64)
            return ends.renumbered(Ids(declared_ids), ids - first)
    log.warning("%s", f"{name} declares {nodes:,} nodes, but its rows name {len(ids):,}.")
    return ends
