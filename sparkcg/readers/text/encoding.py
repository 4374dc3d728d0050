"""From a file's bytes to UTF-8."""

import codecs
import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, islice, pairwise

from sparkcg.errors import InputError, logger_for
from sparkcg.readers.sources.content import Content

log = logger_for(__name__)

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def as_utf8(content: Content, encoding: str | None) -> Content:
    known = encoding or _detect(content.head)
    guess = cache(lambda: _utf8_or_windows(content))

    def read() -> Iterator[bytes]:
        chosen = known
        decoder = _decoder(known, content.head) if known else None
        for index, (piece, following) in enumerate(pairwise(chain(content.pieces(), [b""]))):
            if not decoder and not piece.isascii():  # until here, the encoding made no difference
                chosen = "latin-1" if b"\0" in piece else guess()
                decoder = _decoder(chosen, piece)
            try:
                piece = decoder.decode(piece, not following).encode() if decoder else piece
            except UnicodeError as error:
                line = _line_of(error, islice(content.pieces(), index))
                raise InputError(
                    f"{content.name}, line {line}: not valid {chosen} text. "
                    "Name the file's encoding with --encoding."
                ) from None
            if b"\0" in piece:
                raise InputError(
                    f"{content.name} is not text, Parquet or xlsx. Save it as one of those, or "
                    "give --encoding."
                )
            piece = piece if index else piece.removeprefix(codecs.BOM_UTF8)
            if piece := piece if following else piece.removesuffix(b"\x1a"):
                yield piece

    return Content(content.name, read, content.size)


def _line_of(error: UnicodeError, earlier: Iterable[bytes]) -> int:
    before = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
    return 1 + sum(piece.count(b"\n") for piece in chain(earlier, [before]))


def _decoder(encoding: str, head: bytes) -> codecs.IncrementalDecoder:
    try:
        "a".encode(encoding)  # some codecs, such as hex, are not for text
    except (LookupError, ValueError):
        raise InputError(f"Unknown --encoding {encoding!r}. Try utf-8, utf-16 or cp1252.") from None
    name = codecs.lookup(encoding).name
    unmarked = name in ("utf-16", "utf-32") and not head.startswith(tuple(_MARKS))
    return codecs.getincrementaldecoder(f"{name}-le" if unmarked else name)()


def _detect(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even = data[:4096:2]
    odd = data[1:4096:2]
    if odd.count(0) > len(odd) / 3 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 3 and odd.count(0) < len(odd) / 10:
        return "utf-16-be"
    declared = re.match(rb"""<\?xml[^>]*encoding=["']((?!utf-16)[\w-]+)""", data[:200], re.I)
    return declared[1].decode() if declared else None


def _utf8_or_windows(content: Content) -> str:
    texts = codecs.iterdecode(content.pieces(), "utf-8", "ignore")
    if not all(text.isascii() for text in texts):
        return "utf-8"  # even if only in part: one name could become two, so let the bad line fail
    log.warning("%s is not UTF-8; read as Windows-1252. --encoding changes that.", content.name)
    return "cp1252"
