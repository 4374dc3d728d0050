"""Things that would pass for a graph and be the wrong one: other notations, and slips in ids."""

import logging
import re
import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from sparkcg.errors import InputError
from sparkcg.ids import Ids
from sparkcg.support.arrow import as_arrow, as_numpy, bytes_of

if TYPE_CHECKING:
    import pyarrow as pa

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
