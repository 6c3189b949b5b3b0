"""Turns a text file's bytes into text."""

import codecs
import re

from cerna.ledger.events.kinds import shown
from cerna.ledger.problems import RefusedError, refusal

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGE = re.compile(r"utf-(8|16|32)(-le|-be|-sig)?|cp[0-9]+|iso8859-[0-9]+|mac-[a-z0-9]+|ascii")
# What Excel's "CSV (MS-DOS)" and "CSV (Macintosh)" write in Spain.
_RIVALS = ("cp850", "mac-roman")
_EVERYDAY = set("áéíóúüñÁÉÍÓÚÜÑºª³²°€·\xa0")
_WESTERN = _EVERYDAY | set("àèìòùâêîôûãõçäëïöåæøßÀÈÌÒÙÂÊÎÔÛÃÕÇÄËÏÖÅÆØ¿¡«»“”‘’´–—…×±½¼£§©®™•")
# A letter in UTF-8, or a whole word outside ASCII, as in another alphabet.
_NOT_WESTERN = re.compile(rb"\xc3[\x81-\xbc]|[\xc0-\xff]{3}")
_ASCII_BYTES = bytes(range(128))


def _stated(name: str) -> str:
    try:
        if _CODE_PAGE.fullmatch(codec := codecs.lookup(name).name):
            return codec
    except (LookupError, ValueError):
        pass
    remedy = "Use one such as utf-8, utf-16, windows-1252, cp850 or mac-roman."
    raise refusal("bad_value", f"{shown(name)} is not an encoding.", remedy, "--encoding")


def _unsure(text: str, at: int) -> RefusedError:
    near = shown(text[max(0, at - 12) : at + 12])
    remedy = "Save it as 'CSV UTF-8', or give --encoding: windows-1252, cp850 (MS-DOS) or mac-roman."
    error = refusal("ambiguous_encoding", f"Its encoding is unclear: in Windows-1252 it has {near}.", remedy)
    return error.at(row=text.count("\n", 0, at) + 1)


def _legacy(data: bytes) -> str:
    """Windows-1252, unless that gives odd letters or another code page gives likelier ones."""
    text, high = data.decode("cp1252", "replace"), bytes(set(data.translate(None, _ASCII_BYTES)))
    if mixed := _NOT_WESTERN.search(data):
        raise _unsure(text, mixed.start())
    letters = set(high.decode("cp1252", "replace"))
    rivalled = any(set(high.decode(rival)) <= _EVERYDAY for rival in _RIVALS)
    if odd := letters - (_EVERYDAY if rivalled else _WESTERN):
        raise _unsure(text, min(text.index(letter) for letter in odd))
    return text


def decode(data: bytes, stated: str | None) -> str:
    """A byte-order mark outranks the stated encoding, since the file itself says so."""
    codec = next((codec for mark, codec in _MARKS if data.startswith(mark)), None) or (stated and _stated(stated))
    if not codec and data[:400].count(0) > len(data[:400]) // 3:
        codec = "utf-16-le" if data[1:400:2].count(0) > data[0:400:2].count(0) else "utf-16-be"
    try:
        return data.decode(codec or "utf-8")
    except UnicodeDecodeError as error:
        if not codec:
            return _legacy(data)
        message = f"Byte {error.start:,} is not {codec.removesuffix('-sig')} text."
        raise refusal("unreadable", message, "Save it again as 'CSV UTF-8', or check --encoding.") from None
