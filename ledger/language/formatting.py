"""Numbers and dates as each language writes them."""

import datetime
from decimal import Decimal

from babel.dates import format_date
from babel.numbers import format_decimal

_LOCALES = {"gl": "gl_ES", "es": "es_ES", "en": "en_GB"}


def number(value: Decimal | str | int, language: str, places: int | None = None) -> str:
    """To exactly `places` decimals or, by default, to as many as it needs up to three."""
    decimals = ".###" if places is None else f".{'0' * places}" if places else ""
    return format_decimal(Decimal(value), f"#,##0{decimals}", _LOCALES[language])


def day(iso_date: str, language: str) -> str:
    return format_date(datetime.date.fromisoformat(iso_date[:10]), "medium", _LOCALES[language])
