"""The last net: graphs that were read without a fault, and yet look like the wrong one."""

import unicodedata
from typing import TYPE_CHECKING

import numpy as np

from sparkcg.errors import InputError, counted, logger_for
from sparkcg.graph import Graph, csr_of
from sparkcg.ids import Ids
from sparkcg.readers.cells import NUMBER
from sparkcg.readers.edges import BATCH, EdgeList, Unused
from sparkcg.readers.options import ReadOptions, names_ends
from sparkcg.support.arrow import as_arrow, as_numpy, bytes_of
from sparkcg.support.parallel import slices

if TYPE_CHECKING:
    import pyarrow as pa

log = logger_for(__name__)


def check_table(unused: Unused, graph: Graph, options: ReadOptions) -> None:
    if unused.names and not graph.info.weighted and "weight" not in options:
        _check_all_pairs(unused, graph)
    if not names_ends(options) and "layout" not in options and (sign := _misread(unused, graph)):
        log.warning(
            "This may be a misread: %s. If the table is a matrix or adjacency lists, give "
            "--layout; if the ends are in other columns, --source and --target.",
            sign,
        )


def _misread(unused: Unused, graph: Graph) -> str | None:
    info, width = graph.info, len(unused.names) + 2
    if width > 3 and (info.nodes < width or info.rows <= width):
        numeric = sum(any(map(NUMBER.fullmatch, cells)) for cells in unused.cells()) + 2
        if (
            numeric > 4
            or numeric == info.rows == width
            or info.nodes + 1 < min(width, info.rows, 6)
        ):
            return f"{width:,} columns gave {counted(info.nodes, 'node')}"
    if width > 2 and info.nodes > 1.9 * info.rows > 20:
        return "hardly any rows share a node, as if it were a table of nodes"
    few = info.nodes <= 30 or 10 * info.self_loops > info.rows
    if info.rows >= 10 and info.edges * (10 if few else 100) <= info.rows:
        edges = counted(info.edges, "edge")
        return f"{info.rows:,} rows gave {edges}, as the rest are repeats or self-loops"
    return None


def _check_all_pairs(unused: Unused, graph: Graph) -> None:
    """A survey may list every pair, or every pair in each class, and mark those that are ties."""
    info = graph.info
    complete = info.nodes > 3 and 2 * info.edges >= 0.95 * info.nodes * (info.nodes - 1)
    if not (complete or _begins_with_cliques(graph)):
        return
    for name, cells in zip(unused.names, unused.cells(), strict=True):
        words = [cell.lower() for cell in cells]
        zeros = sum(word in ("0", "0.0", "false", "no") for word in words)
        bits = zeros + sum(word in ("1", "1.0", "true", "yes", "na", "") for word in words)
        varies = zeros < len(cells) or len(cells) < info.rows
        if varies and zeros >= max(1, 0 if bits == len(cells) else len(cells) / 4):
            problem = (
                f"The table lists all pairs, and column {name} seems to say which are ties. "
                f"Give --weight {name}, or --weight none if every row is a tie."
            )
            if complete:
                raise InputError(problem)
            log.warning("%s", problem)
            return


def _begins_with_cliques(graph: Graph) -> bool:
    csr = csr_of(graph)

    def circle(node: int) -> set[int]:
        return {node, *csr.targets[csr.offsets[node] : csr.offsets[node + 1]][:5000].tolist()}

    circles = map(circle, range(min(20, graph.info.nodes)))
    return all(len(nodes) > 3 and nodes == circle(max(nodes)) for nodes in circles)


def warn_of_lost_direction(edges: EdgeList) -> None:
    """Rows `u v p` are arcs, and adding up a pair's two would make another graph."""
    assert edges.weights is not None
    stride, found = 1 + edges.ends.rows // BATCH, []
    for part in slices(edges.ends.rows, BATCH):
        sources, targets = (end.astype(np.int64) for end in edges.ends.of(part))
        kept = ((sources + targets) % stride == 0) & (sources != targets)  # a pair's rows, or none
        found.append((sources[kept] << 32 | targets[kept], edges.weights[part][kept]))
    keys, weights = map(np.concatenate, zip(*found, strict=True))
    arcs, index = np.unique(keys, return_inverse=True)
    sums, turned = np.bincount(index, weights), (arcs & 0xFFFFFFFF) << 32 | arcs >> 32
    back = arcs.searchsorted(turned).clip(max=len(arcs) - 1)
    for arc in arcs[(arcs[back] == turned) & ~np.isclose(sums, sums[back], atol=0)][:1].tolist():
        log.warning(
            "Some pairs, such as %s and %s, stand both ways with different weights, which are "
            "added up. If each row is one arc, give --directed; if not, --undirected.",
            *edges.ends.ids.of(divmod(arc, 2**32)),
        )


def warn_of_odd_ids(ids: Ids) -> None:
    if ids.in_arrow:
        word_count, words, suspects = _narrow_down(ids.values)
    elif not ids.are_int64 and all(isinstance(node, str) for node in ids.values):
        suspects = ids.values.tolist()
        words = [node for node in suspects if not node.lstrip("-").isdecimal()]
        word_count = len(words)
    else:
        return
    if 0 < 10 * word_count <= len(ids):
        log.warning("Nearly all ids are numbers, but %.40r is not. It is read as a node.", words[0])
    seen: dict[str, str] = {}
    for node in suspects:
        key = unicodedata.normalize("NFKC", node).casefold().strip().removesuffix(".0").rstrip(".")
        if seen.setdefault(key, node) != node:
            log.warning("The ids %.60a and %.60a look alike, but are two nodes.", seen[key], node)
            return


def _narrow_down(ids: "pa.Array") -> tuple[int, list[str], list[str]]:
    """How many ids are no numbers, the first such, and the first pairs that may look alike."""
    import pyarrow.compute as pc

    is_word = ~as_numpy(pc.utf8_is_decimal(pc.utf8_ltrim(ids, "-")))
    words = int(is_word.sum()), [str(ids[int(is_word.argmax())])]
    letters = bytes_of(ids)[1]
    if letters.max(initial=0) < 128:
        keys = pc.ascii_trim_whitespace(pc.ascii_lower(ids))
    else:  # Arrow has no case folding, but this comes close
        keys = pc.replace_substring(pc.utf8_lower(pc.utf8_normalize(ids, "NFKC")), "ß", "ss")
        keys = pc.utf8_trim_whitespace(pc.utf8_upper(keys))
    if (bytes_of(keys)[1] == ord(".")).any():
        keys = pc.replace_substring_regex(keys, r"\.*(\.0)?$", "", max_replacements=1)
    if keys.equals(ids):
        return *words, []
    codes = as_numpy(keys.dictionary_encode().indices)
    repeats = codes[1:][codes[1:] <= np.maximum.accumulate(codes)[:-1]]
    return *words, ids.take(as_arrow(np.flatnonzero(np.isin(codes, repeats[:100])))).to_pylist()
