"""Ids of any type as int64 or as text, without changing any."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import InputError
from sparkcg.readers.cells import round_number_in_full
from sparkcg.readers.doubts.ids import several_in_a_cell
from sparkcg.support.arrow import bytes_of, is_text, texts_of

_UUID_BYTES = 16
_UUID_DASHES = (8, 12, 16, 20)  # the hex digits that they stand before
_HEX_DIGITS = np.frombuffer(b"0123456789abcdef", np.uint8)


def exact_ids(table: str, ids: pa.Array) -> pa.Array:
    """`ids` have no nulls."""
    if isinstance(ids, pa.ExtensionArray):
        ids = ids.storage
    if is_text(ids):
        return ids
    if pa.types.is_nested(ids.type):
        raise several_in_a_cell(table, ids[:1].to_pylist()[0] if len(ids) else ids.type)
    if ids.type == pa.binary(_UUID_BYTES):
        return _uuids_as_text(ids)
    try:
        if pa.types.is_floating(ids.type):
            return _floats_as_integers(ids)
        if pa.types.is_decimal(ids.type):
            ids = ids.cast(pa.decimal128(38, 0))
        is_whole = pa.types.is_integer(ids.type) or pa.types.is_decimal(ids.type)
        return ids.cast(pa.int64() if is_whole and _fit_int64(ids) else pa.large_string())
    except pa.ArrowException as error:
        raise InputError(
            f"{table} has ids of type {ids.type} that are not exact. "
            "Store them as integers or as text."
        ) from error


def _floats_as_integers(ids: pa.Array) -> pa.Array:
    """Beyond the mantissa, an id has lost digits before it got here."""
    mantissa = 53 if ids.type.bit_width > 32 else 24
    if (pc.max(pc.abs(ids)).as_py() or 0) >= 2**mantissa:
        raise pa.ArrowInvalid("too large to be exact")
    return ids.cast(pa.int64())


def _fit_int64(ids: pa.Array) -> bool:
    if pa.types.is_signed_integer(ids.type):
        return True
    extremes = pc.min_max(ids).as_py().values()
    return all(-(2**63) <= (value or 0) < 2**63 for value in extremes)


def _uuids_as_text(ids: pa.Array) -> pa.Array:
    start = _UUID_BYTES * ids.offset
    stored = np.frombuffer(ids.buffers()[1], np.uint8)[start : start + _UUID_BYTES * len(ids)]
    halves = np.stack([stored >> 4, stored & 15], axis=1)
    digits = _HEX_DIGITS[halves].reshape(len(ids), 2 * _UUID_BYTES)
    letters = np.insert(digits, _UUID_DASHES, ord("-"), axis=1)
    starts = np.arange(len(ids) + 1, dtype=np.int64) * letters.shape[1]
    return texts_of(starts, letters.ravel())


def plainly_written(ids: pa.Array, *, from_floats: bool) -> pa.Array:
    """With 100000 for 1e+05, and if they come `from_floats`, with 12 for 12.0."""
    if from_floats:
        ids = pc.replace_substring_regex(ids, r"(^|/)(-?\d{1,15})\.0$", r"\1\2")
    if not (bytes_of(ids)[1] == ord("+")).any():
        return ids
    has_exponent = pc.match_substring(ids, "e+")
    texts = map(round_number_in_full, ids.filter(has_exponent).to_pylist())
    return pc.replace_with_mask(ids, has_exponent, pa.array(texts, ids.type))


def qualified(prefix: pa.Array | str, ids: pa.Array) -> pa.Array:
    """Each id as PREFIX/ID, which tells it from the same id in another group or column."""
    text = pa.large_string()
    prefixes = pa.scalar(prefix, text) if isinstance(prefix, str) else prefix.cast(text)
    return pc.binary_join_element_wise(prefixes, ids.cast(text), pa.scalar("/", text))
