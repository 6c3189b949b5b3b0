"""Templates as responses, in the visitor's language."""

from decimal import ROUND_DOWN, Decimal
from functools import cache, partial
from pathlib import Path

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from cerna.api.pages.language import language_of, remember_language, switch_links
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.codes import grouped
from cerna.ledger.events.identifiers import PROVINCES
from cerna.ledger.events.kinds import Quantity, Whole
from cerna.ledger.events.model import fields_of
from cerna.ledger.events.municipalities import municipality_name
from cerna.ledger.language.formatting import day, number
from cerna.ledger.language.words import catalogue, term, text
from cerna.ledger.views.batches import EventView
from cerna.ledger.views.wording import field_name, finding_text, reason_text

_HERE = Path(__file__).parent


def _percent(share: Decimal | str, language: str) -> str:
    """In whole numbers, but never rounded to none or all."""
    percent = round(Decimal(share) * 100, 12)  # shares are quotients, so a whole one may be 0.999…
    shown = "<1" if 0 < percent < 1 else ">99" if 99 < percent < 100 else number(percent, language, 0)
    return f"{shown}%" if language == "en" else f"{shown}\N{NO-BREAK SPACE}%"


def _least_percent(share: Decimal, language: str) -> str:
    """Rounded down, for a share that is known only to be at least so much."""
    percent = round(share * 100, 12)
    places = 0 if percent >= 1 else min(6, -percent.adjusted())
    shown = number(percent.quantize(Decimal(10) ** -places, ROUND_DOWN), language, places)
    return f"{shown}%" if language == "en" else f"{shown}\N{NO-BREAK SPACE}%"


def _summary(event: EventView, language: str) -> str:
    """The line that an event's type declares for the buyer's page."""
    data = event["data"]
    fields = fields_of(event_types()[event["type"]])
    numbers = {name for name in data if isinstance(fields[name].kind, (Quantity, Whole))}
    values = {name: number(value, language) if name in numbers else value for name, value in data.items()}
    return text(f"buyer.summary.{event['type']}", language, **values)


def _text_or(key: str, otherwise: str, language: str) -> str:
    """For names that come from data, which may be newer than the catalogue."""
    name, _, entry = key.partition(".")
    return catalogue(name, language).get(entry, otherwise)


@cache
def templates(language: str) -> Environment:
    """Names are looked for in `templates/`, then in this package, so that a sub-package can keep its own."""
    environment = Environment(
        loader=FileSystemLoader([_HERE / "templates", _HERE]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        number=lambda value, places=None: number(value, language, places),
        day=partial(day, language=language),
        term=lambda value, field: term(field, value, language),
        grouped=grouped,
        decimal=Decimal,
        percent=partial(_percent, language=language),
        municipality_name=municipality_name,
        least_percent=partial(_least_percent, language=language),
        province=lambda municipality: PROVINCES.get(municipality[:2]),
        field_name=partial(field_name, language=language),
        finding=partial(finding_text, language=language),
        reason=partial(reason_text, language=language),
    )
    environment.globals.update(
        language=language,
        looks={name: event.LOOK for name, event in event_types().items()},
        summary=partial(_summary, language=language),
        t=lambda key, /, **values: text(key, language, **values),
        t_or=partial(_text_or, language=language),
    )
    return environment


def render(request: Request, template: str, /, *, status: int = 200, **context: object) -> HTMLResponse:
    language = language_of(request)
    shared = {"languages": switch_links(request), "path": request.url.path}
    page = templates(language).get_template(template).render(shared | context)
    headers = {"Content-Language": language, "Vary": "Accept, Accept-Language, Cookie", "Cache-Control": "no-cache"}
    response = HTMLResponse(page, status, headers)
    remember_language(request, response)
    return response
