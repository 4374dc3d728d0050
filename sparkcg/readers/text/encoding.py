"""From a file's bytes to UTF-8. A file that is Unicode is read as that, whatever the flag says."""

import codecs
import json
import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, islice, pairwise

from sparkcg.errors import InputError, logger_for
from sparkcg.readers.sources.content import Content

log = logger_for(__name__)

_IN_XML = re.compile(rb"""<\?xml[^>]{0,200}encoding=["']((?!utf-16)[\w-]+)""", re.IGNORECASE)


def as_utf8(content: Content, given: str | None) -> Content:
    in_xml = _IN_XML.match(content.head)
    named = _known(given or (in_xml and in_xml[1].decode()))
    unicode = _unicode_of(content.head)
    encoding = cache(lambda: unicode if unicode != "utf-8" else _utf8_or(named, content))

    def read() -> Iterator[bytes]:
        decoder = None
        for index, (piece, following) in enumerate(pairwise(chain(content.pieces(), [b""]))):
            if not decoder and (named or unicode != "utf-8" or not piece.isascii()):
                decoder = codecs.getincrementaldecoder(encoding())()
            try:
                piece = decoder.decode(piece, not following).encode() if decoder else piece
            except UnicodeError as error:
                line = _line_of(error, islice(content.pieces(), index))
                raise InputError(
                    f"{content.name}, line {line}: not valid {encoding()} text. "
                    "Name the file's encoding with --encoding."
                ) from None
            if b"\0" in piece:
                raise InputError(
                    f"{content.name} is not text, Parquet or xlsx. Save it as one of those, or "
                    "give --encoding."
                )
            if piece := piece if following else piece.removesuffix(b"\x1a"):
                yield piece

    return Content(content.name, read, content.size)


def _unicode_of(head: bytes) -> str:
    """By a byte-order mark, or by the zeros of the first letter or of the first line's end."""
    found = map(json.detect_encoding, (head, head[head.find(b"\n") // 2 * 2 :]))
    return next((encoding for encoding in found if encoding != "utf-8"), "utf-8")


def _line_of(error: UnicodeError, earlier: Iterable[bytes]) -> int:
    before = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
    return 1 + sum(piece.count(b"\n") for piece in chain(earlier, [before]))


def _known(encoding: str | None) -> str | None:
    try:
        "a".encode(encoding or "ascii")  # some codecs, such as hex, are not for text
    except (LookupError, ValueError):
        raise InputError(f"Unknown --encoding {encoding!r}. Try utf-8, utf-16 or cp1252.") from None
    return encoding and re.sub("^(utf-(16|32))$", r"\1-le", codecs.lookup(encoding).name)


def _utf8_or(named: str | None, content: Content) -> str:
    if named:  # one flag serves all of a run's files, and some of them may be UTF-8
        texts = codecs.iterdecode(content.pieces(), "utf-8", "replace")
        return named if any(re.search("[\0\x1b\ufffd]", text) for text in texts) else "utf-8"
    if b"\0" in content.head:
        return "latin-1"  # which is no text, and gets the error for that
    if not all(text.isascii() for text in codecs.iterdecode(content.pieces(), "utf-8", "ignore")):
        return "utf-8"  # even if only in part: one name could become two, so let the bad line fail
    log.warning("%s is not UTF-8; read as Windows-1252. --encoding changes that.", content.name)
    return "cp1252"
