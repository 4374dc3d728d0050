"""Seeds files: one id a line, or what `select` wrote in any format."""

from __future__ import annotations

import csv
import json
import re
from pathlib import Path

from sparkcg.errors import InputError
from sparkcg.readers.text import read_lines


def read_seeds(path: Path) -> list[object]:
    lines = [line for line in read_lines(path) if line.strip()]
    if not lines:
        raise InputError(f"{path} is empty. List one seed a line.")
    if lines[0].startswith("{"):
        try:
            return [seed["node"] for seed in json.loads("\n".join(lines))["seeds"]]
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is not the JSON that `sparkcg select` writes.") from None
    if lines[0] == "rank,node,gain":
        return [row["node"] for row in csv.DictReader(lines)]
    if lines[0].split() == ["rank", "node", "gain"]:
        rows = (re.fullmatch(r"\s*\d+\s+(.+?)\s+[\d.,]+", line) for line in lines[1:])
        return [json.loads(row[1]) if row[1][0] == '"' else row[1] for row in rows if row]
    return [line.strip() for line in lines]
