"""From a file's bytes to UTF-8 text. The content decides, never the name."""

import bz2
import codecs
import gzip
import io
import logging
import lzma
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, NamedTuple

from sparkcg.errors import InputError
from sparkcg.readers import limits

log = logging.getLogger(__name__)

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


class Content(NamedTuple):
    name: str
    data: bytes

    @property
    def is_parquet(self) -> bool:
        return self.data.startswith(b"PAR1") and b"\0" in self.data[:4096]

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\3\4") and b"xl/workbook.xml" in self.data[-(2**20) :]


@contextmanager
def failing_as(problem: str) -> Iterator[None]:
    """Other people's parsers warn freely, and let errors of many kinds through."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = str(error).splitlines()[0][:200] if str(error) else type(error).__name__
        raise InputError(f"{problem}: {cause}") from error


def unpacked(content: Content) -> Content:
    """Undo gzip, bzip2, xz or a zip of one file, within the limit on expansion."""
    name, limit = content.name, limits.expanded_limit(len(content.data))
    too_large = InputError(
        f"{name} expands to over {limit // 2**20:,} MiB, the limit for a compressed file of its "
        "size. If that is right, unpack it first."
    )
    with failing_as(f"{name} is damaged or cut short, and does not unpack"):
        if content.is_workbook:
            with zipfile.ZipFile(io.BytesIO(content.data)) as workbook:
                if sum(entry.file_size for entry in workbook.infolist()) > limit:
                    raise too_large
        for _ in range(2):  # downloads are sometimes compressed once more on the way
            if (stream := _decompressor(content)) is None:
                break
            expanded = io.BytesIO()
            with stream:
                while piece := stream.read(2**24):
                    if expanded.tell() + len(piece) > limit:
                        raise too_large
                    expanded.write(piece)
            content = Content(name, expanded.getvalue())
    return content


def _decompressor(content: Content) -> io.BufferedIOBase | IO[bytes] | None:
    data, stream = content.data, io.BytesIO(content.data)
    if data.startswith(b"\x1f\x8b"):
        return gzip.open(stream)
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", data):
        return bz2.open(stream)
    if data.startswith(b"\xfd7zXZ\0"):
        return lzma.open(stream)
    if not data.startswith((b"PK\3\4", b"PK\5\6")) or content.is_workbook:
        return None
    archive = zipfile.ZipFile(stream)
    files = [name for name in archive.namelist() if not re.search(r"/$|__MACOSX/|\.DS_Store", name)]
    if len(files) != 1:
        raise InputError(
            f"{content.name} holds {len(files)} files ({', '.join(files[:5])}). "
            "Unpack it and name the one to read."
        )
    return archive.open(files[0])


def as_utf8(content: Content, encoding: str | None) -> Content:
    name, data = content
    chosen = encoding or _detect(data)
    try:
        if chosen is None and not data.isascii():
            chosen = _utf8_or_windows(content)
        if chosen is not None:
            data = data.decode(chosen).encode()
    except LookupError:
        raise InputError(f"Unknown --encoding {chosen!r}. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}, line {line}: not valid {chosen or 'UTF-8 or Windows-1252'} text. "
            "Name the file's encoding with --encoding."
        ) from None
    if b"\0" in data:
        raise InputError(
            f"{name} is not text, Parquet or xlsx. Save it as one of those, or give --encoding."
        )
    if chosen is not None:
        # Joined files keep a byte-order mark at the start of each.
        data = data.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    return Content(name, data.removesuffix(b"\x1a"))


def _detect(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2], data[1:4096:2]
    if odd.count(0) > len(odd) / 3 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 3 and odd.count(0) < len(odd) / 10:
        return "utf-16-be"
    declared = re.match(rb"""<\?xml[^>]*encoding=["']((?!utf-16)[\w-]+)""", data[:200], re.I)
    return declared[1].decode() if declared else None


def _utf8_or_windows(content: Content) -> str:
    try:
        content.data.decode()
    except UnicodeDecodeError:
        if b"\0" in content.data:
            return "latin-1"  # binary, which the caller reports
        if not content.data.decode(errors="ignore").isascii():
            return "utf-8"  # partly UTF-8: one name could become two, so let the bad line fail
        log.warning("%s is not UTF-8; read as Windows-1252. --encoding changes that.", content.name)
        return "cp1252"
    return "utf-8"
