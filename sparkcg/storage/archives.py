"""The files of arrays that sparkcg stores for itself.

Each is a NumPy .npz without pickles. Its array `header` is UTF-8 JSON, with the keys "format" and
"format_version" and any others.
"""

import io
import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparkcg.errors import InputError
from sparkcg.storage.place import Place


class Archive(NamedTuple):
    """One format of such files."""

    name: str
    version: int
    fix: str  # what to do about a file that is of no use

    def packed(self, facts: Mapping[str, object], arrays: Mapping[str, NDArray[Any]]) -> bytes:
        header = {"format": self.name, "format_version": self.version, **facts}
        content = io.BytesIO()
        stored: dict[str, Any] = {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)}
        np.savez(content, **{**stored, **arrays})
        return content.getvalue()

    def read(self, place: Place) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        """The header, and the other arrays."""
        try:
            with place.on_disk() as path, np.load(path, allow_pickle=False) as stored:
                arrays = dict(stored)
            header = json.loads(arrays.pop("header").tobytes())
            name = header["format"]
            version = header["format_version"]
        except (MemoryError, InputError):
            raise
        except Exception as error:
            raise self.damaged(place) from error
        if name != self.name:
            raise self.damaged(place)
        if version != self.version:
            raise InputError(f"{place} has format {version}, from a newer sparkcg. Upgrade.")
        return header, arrays

    def damaged(self, place: Place) -> InputError:
        return InputError(f"{place} is not a {self.name}, or is damaged. {self.fix}")
