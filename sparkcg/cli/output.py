"""Standard output, or the file that `-o` names."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from sparkcg.errors import unknown
from sparkcg.files import as_csv, as_json, check_writable, write_atomically

FORMATS = ("table", "json", "csv")


class Output:
    """Checked when made, so that a bad destination fails before the work."""

    def __init__(self, format: str | None, destination: str | None) -> None:
        self._path = None if destination in (None, "-") else Path(str(destination)).expanduser()
        ending = self._path.suffix[1:].lower() if self._path else ""
        self._format = format or (ending if ending in FORMATS else "table")
        if self._format not in FORMATS:
            raise unknown("format", format, FORMATS)
        if self._path:
            check_writable(self._path)

    def write(self, result: Any) -> None:
        content = _render(result, self._format).encode()
        if self._path:
            write_atomically(self._path, content)
        else:
            sys.stdout.buffer.write(content)
            sys.stdout.flush()


def _render(result: Any, format: str) -> str:
    if format == "table":
        return f"{result}\n"
    document = result.to_dict()
    if format == "json":
        return as_json(document)
    return as_csv(document.get("seeds") or [document.get("spread") or document])
