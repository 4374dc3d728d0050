"""What the name of a source or a destination stands for."""

import os
import re
from pathlib import Path
from urllib.parse import unquote

_TABLE = "table:"


def is_table(name: object) -> bool:
    return isinstance(name, str) and name.startswith(_TABLE)


def table_in(name: str) -> str:
    return name.removeprefix(_TABLE)


def is_url(name: object) -> bool:
    """Such as s3a://bucket/edges or dbfs:/edges. One letter before the colon is a drive."""
    return isinstance(name, str) and bool(re.match(r"[a-z][a-z0-9+.-]+:/", name))


def is_file_url(name: object) -> bool:
    return isinstance(name, str) and name.startswith("file:/")


def is_web_address(name: str) -> bool:
    return name.startswith(("http:", "https:"))


def is_hidden(basename: str) -> bool:
    """Whether Spark passes over a file of this name when it reads the folder."""
    return basename.startswith(".") or (basename.startswith("_") and "=" not in basename)


def without_wildcards(url: str) -> str:
    """Spark reads every name as a pattern. This one matches only itself."""
    return re.sub(r"([\[\]{}*?\\])", r"\\\1", url)


def as_path(location: str | os.PathLike[str]) -> Path:
    """The file on this machine that a path or a file: URL names."""
    name = os.fspath(location)
    if is_file_url(name):
        return Path(path_in_file_url(name, windows=os.name == "nt"))
    # Path.expanduser would raise on ~unknown, which is a legal file name.
    return Path(os.path.expanduser(name))  # noqa: PTH111


def path_in_file_url(url: str, *, windows: bool) -> str:
    """As for Spark, `#` and `?` are part of the name."""
    path = url.removeprefix("file:")
    if with_host := re.fullmatch(r"//([^/]*)(.*)", path, re.DOTALL):
        host, path = with_host.groups()
        if windows and host not in ("", "localhost"):
            is_drive = host.endswith(":")
            path = f"{host}{path}" if is_drive else f"//{host}{path}"
    path = unquote(path)
    return re.sub(r"^/(?=[A-Za-z]:)", "", path) if windows else path
