"""RFC 8785 bytes for the subset of JSON that the log uses, and strict base64."""

import binascii
from typing import Any

import msgspec

MAX_INTEGER = 2**53 - 1  # what every JSON parser reads exactly
MAX_DEPTH = 8

# With ASCII keys and no floats, sorting by code point is all that RFC 8785 asks for.
encode_trusted = msgspec.json.Encoder(order="sorted").encode


def encode(value: object) -> bytes:
    """Canonical bytes of `value`; ValueError if it holds anything outside the subset."""
    check(value, MAX_DEPTH)
    return encode_trusted(value)


def check(value: Any, depth_left: int) -> None:
    """ValueError if `value` holds anything outside the subset."""
    kind = type(value)
    if kind is str or kind is bool or (kind is int and abs(value) <= MAX_INTEGER):
        return
    if kind not in (dict, list, tuple):
        raise ValueError(f"{value!r} is not a string, boolean, small integer, list or object")
    if depth_left == 0:
        raise ValueError(f"values nest more than {MAX_DEPTH} deep")
    if kind is dict:
        for key in value:
            if type(key) is not str or not key.isascii():
                raise ValueError("keys must be ASCII")
        value = value.values()
    for item in value:
        if type(item) is not str:
            check(item, depth_left - 1)


def to_base64(data: bytes) -> str:
    return binascii.b2a_base64(data, newline=False).decode()


def from_base64(text: str, length_bytes: int | None = None) -> bytes:
    """Decodes padded base64, refusing any second spelling of the same bytes."""
    data = binascii.a2b_base64(text)
    if to_base64(data) != text:
        raise ValueError("not standard, padded base64")
    if length_bytes is not None and len(data) != length_bytes:
        raise ValueError(f"holds {len(data)} bytes, not {length_bytes}")
    return data
