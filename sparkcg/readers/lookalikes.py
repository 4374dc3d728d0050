"""Ids are never changed, so a slip in spelling makes a new node. These warnings point at such."""

from __future__ import annotations

import logging
import unicodedata

from sparkcg.kernels.data import Array

log = logging.getLogger(__name__)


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
