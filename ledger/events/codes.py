"""Public codes of batches, projects and parties: 80 random bits in Crockford's base 32."""

import re
import secrets
import unicodedata

ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
CODE_LENGTH = 16
CODE_PATTERN = f"[0-9A-HJKMNP-TV-Z]{{{CODE_LENGTH}}}"
TOKEN_LENGTH = 12  # of the token that a label adds to a lot's code
TOKEN_PARAMETER = "t"

_CODE = re.compile(CODE_PATTERN)
_BYTE_TO_SYMBOL = (ALPHABET * 8).encode()
_LOOKALIKES = str.maketrans("OIL", "011", "- ")


def new_code() -> str:
    return secrets.token_bytes(CODE_LENGTH).translate(_BYTE_TO_SYMBOL).decode()


def read_code(typed: str) -> str | None:
    """The code that a person typed, forgiving case, dashes and look-alike letters; None if it is not one."""
    code = typed.strip().upper().translate(_LOOKALIKES)
    return code if _CODE.fullmatch(code) else None


def read_token(typed: str) -> str | None:
    """The same, for a label's token."""
    token = typed.strip().upper().translate(_LOOKALIKES)
    return token if len(token) == TOKEN_LENGTH and set(token) <= set(ALPHABET) else None


def token_query(token: str | None) -> str:
    """What follows a lot's address to carry its token."""
    return f"?{TOKEN_PARAMETER}={token}" if token else ""


def grouped(code: str) -> str:
    """A code as labels print it."""
    return "-".join(code[start : start + 4] for start in range(0, len(code), 4))


def folded(name: str) -> str:
    """Names that differ only in case or in how an accent is encoded are the same name."""
    return name.lower() if name.isascii() else unicodedata.normalize("NFC", name).casefold()


def searchable(text: str) -> str:
    """Text without case or accents, for comparing what people type. Never for telling two names apart."""
    if text.isascii():
        return text.lower()
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter)
    ).lower()
