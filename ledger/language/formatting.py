"""Numbers and dates as each language writes them."""

import datetime
from decimal import Decimal
from functools import cache, lru_cache

from babel import Locale
from babel.dates import format_date
from babel.numbers import NumberPattern, format_decimal, parse_pattern

_LOCALES = {"gl": "gl_ES", "es": "es_ES", "en": "en_GB"}


@cache
def _locale(language: str) -> Locale:
    return Locale.parse(_LOCALES[language])


@cache
def _pattern(places: int | None) -> NumberPattern:
    decimals = ".###" if places is None else f".{'0' * places}" if places else ""
    return parse_pattern(f"#,##0{decimals}")


def number(value: Decimal | str | int, language: str, places: int | None = None) -> str:
    """To exactly `places` decimals or, by default, to as many as it needs up to three."""
    return format_decimal(Decimal(value), _pattern(places), _locale(language))


@lru_cache(maxsize=4_096)
def day(iso_date: str, language: str) -> str:
    return format_date(datetime.date.fromisoformat(iso_date[:10]), "medium", _locale(language))
