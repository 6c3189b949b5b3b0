"""Factor sets as the TOML files that a registry edits."""

import datetime
import json
import re
import tomllib
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from cerna.ledger.carbon.factor_checks import checked_methodology
from cerna.ledger.carbon.methodology import Methodology, factor_tables
from cerna.ledger.problems import RefusedError, refusal

MAX_FILE_BYTES = 200_000  # the whole set goes into one statement

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_WHOLE_NUMBER = re.compile(r"[0-9]{1,9}")
_DECIMAL_TABLES = ("factors", "other_factors", "ranges", "species")
_ABOUT = {
    "deadlines": "Each deadline is named with its unit.",
    "ecosoc": "§6.4.2. A criterion is met when any of its measures reaches its threshold.",
    "factors": "Where the source gives a range, `value` is its cautious end and `lowest` the other.",
    "other_factors": "For the readings that credits do not use, where the methodology contradicts itself.",
    "ranges": "A value outside its range is a finding. `serious` is the side that errs towards more credits.",
    "species": "d0 is the basic density and d12 the density at 12 % moisture, in kg/m³.",
}


def _key(name: str) -> str:
    return name if _BARE_KEY.fullmatch(name) else json.dumps(name)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(name)} = {_value(item)}" for name, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)  # TOML writes strings, whole numbers and lists as JSON does


def _lines(methodology: Methodology) -> Iterator[str]:
    tables = factor_tables(methodology)
    yield f"# The factor set {methodology.version}. Edit it, then run `cerna methodology adopt` on it."
    yield from (f"{name} = {_value(value)}" for name, value in tables.items() if not isinstance(value, dict))
    for name, about in _ABOUT.items():
        yield from ("", f"# {about}", f"[{name}]")
        yield from (f"{_key(key)} = {_value(value)}" for key, value in tables[name].items())


def factor_file(methodology: Methodology) -> bytes:
    return "".join(f"{line}\n" for line in _lines(methodology)).encode()


def _as_signed(value: Any, *, decimal: bool) -> Any:
    """People quote numbers or not, as they please. A statement holds decimals and dates as text."""
    if isinstance(value, dict):
        return {name: _as_signed(item, decimal=decimal) for name, item in value.items()}
    if isinstance(value, list):
        return [_as_signed(item, decimal=decimal) for item in value]
    if isinstance(value, Decimal) and abs(value.adjusted()) < 20:
        return f"{value:f}"
    if not decimal and isinstance(value, str) and _WHOLE_NUMBER.fullmatch(value):
        return int(value)
    is_text = isinstance(value, datetime.date | datetime.time | Decimal) or (decimal and type(value) is int)
    return str(value) if is_text else value


def _parsed(content: bytes) -> dict[str, Any]:
    is_utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    try:
        return tomllib.loads(content.decode("utf-16" if is_utf16 else "utf-8-sig"), parse_float=Decimal)
    except UnicodeDecodeError:
        raise refusal("unreadable", "It is not UTF-8 text.", "Save it as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        remedy = 'Mend that place. Decimals are written with a point, as in "3.18".'
        raise refusal("unreadable", f"It is not valid TOML: {error}.", remedy) from None


def read_factor_file(path: Path, version: str) -> Methodology:
    """Refuses a bad file whole, naming each fault."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
        if len(content) > MAX_FILE_BYTES:
            raise refusal("too_large", f"It is over {MAX_FILE_BYTES:,} bytes.", "Check that it is the right file.")
        tables = {
            name: _as_signed(value, decimal=name in (*_DECIMAL_TABLES, "provinces", "title"))
            for name, value in _parsed(content).items()
        }
        return checked_methodology(tables, version)
    except RefusedError as error:
        raise error.at(file=str(path)) from None
