"""The rows of Annex I's table of credits."""

from collections.abc import Sequence
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.replay.basis import methodology_for
from cerna.ledger.replay.estimates import Bill, item_counts
from cerna.ledger.replay.projects import installations_of
from cerna.ledger.replay.records import Batch, Project
from cerna.ledger.replay.state import State
from cerna.ledger.reports.documents.document import Document
from cerna.ledger.views.installations import reasons_view
from cerna.ledger.views.wording import reason_text

MAX_LINES_LISTED = 2_000


class Line(Struct, frozen=True):
    """One installation, or one item of the bill of quantities."""

    name: str
    products: Sequence[str]
    species: Sequence[str]
    element: str
    service_life_years: int
    volume_m3: Decimal
    reversed_m3: Decimal
    net_t: Decimal
    level: str | None
    why_not: str  # empty if it counts


def installed_lines(document: Document, state: State, project: Project) -> list[Line]:
    steps, lines = installations_of(state, project), []
    state.prefetch(Batch, [step.batch for step in steps])
    for step in steps:
        if installed := step.installed:
            stored_kg = (installed.volume_m3 - step.reversed_m3) * (installed.per_m3.stored or ZERO)
            line = Line(
                f"{state.need(Batch, step.batch).lot} (#{step.index})",
                step.timber.products or ("roundwood",),
                [name for name, _ in step.timber.species],
                step.data["element"],
                int(step.data["service_life_years"]),
                installed.volume_m3,
                step.reversed_m3,
                (stored_kg - installed.volume_m3 * installed.per_m3.emissions) / 1000,
                installed.level,
                " ".join(reason_text(reason, document.language) for reason in reasons_view(installed.reasons)),
            )
            lines.append(line)
    return lines


def planned_lines(document: Document, state: State, project: Project) -> list[Line]:
    bill, methodology = state.get(Bill, project.key), methodology_for(state, project)
    return [
        Line(
            item.description or str(place),
            [item.product],
            [item.species] if item.species else [],
            item.element,
            item.service_life_years,
            item.volume_m3,
            ZERO,
            item.volume_m3 * (item.stored_kg_m3 - item.emissions_kg_m3) / 1000,
            item.level,
            "" if item_counts(item, methodology) else document.say("dossier.ineligible_item"),
        )
        for place, item in enumerate(bill.items if bill else (), 1)
    ]


def abridged(document: Document, lines: list[Line]) -> list[Line]:
    """Past the limit, lines of one level and reason are summed, so that the table still adds up."""
    groups: dict[tuple[str | None, str], list[Line]] = {}
    for line in lines[MAX_LINES_LISTED:]:
        groups.setdefault((line.level, line.why_not), []).append(line)
    return lines[:MAX_LINES_LISTED] + [
        replace(
            group[0],
            name=document.say("and_more", count=document.number(len(group))),
            products=[product for line in group for product in line.products],
            species=[name for line in group for name in line.species],
            volume_m3=sum([line.volume_m3 for line in group], ZERO),
            net_t=sum([line.net_t for line in group], ZERO),
        )
        for group in groups.values()
    ]
