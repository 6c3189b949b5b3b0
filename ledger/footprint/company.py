"""A company's emissions in one year, from the events that it signed. Nothing is allocated, and nothing is per m³."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal, localcontext

from typing_extensions import TypedDict

from cerna.ledger.carbon.calculate import calculate
from cerna.ledger.carbon.formulas.installation import site_emissions
from cerna.ledger.carbon.methodology import ARITHMETIC, ONE, ZERO, Methodology
from cerna.ledger.carbon.timber import Timber
from cerna.ledger.carbon.working import Working
from cerna.ledger.events.types.timber import Conversion, Installation
from cerna.ledger.footprint.contributions import process_of
from cerna.ledger.footprint.inventory import FlowView, counting_amounts, flow_views, flows_of
from cerna.ledger.language.words import text
from cerna.ledger.replay.basis import methodology_of, settings_of
from cerna.ledger.replay.journal import steps_dated
from cerna.ledger.replay.lookups import steps_at
from cerna.ledger.replay.records import Party, Step
from cerna.ledger.replay.rework import event_of, under
from cerna.ledger.replay.state import State
from cerna.ledger.views.access import Reader
from cerna.ledger.views.figures import Reason, rounded


class ProcessTotal(TypedDict):
    process: str
    fossil_t: str
    biogenic_t: str


class CompanyFootprint(TypedDict):
    company: str
    year: int
    methodology: str
    events: int
    provisional_events: int  # whose energy still waits for a bill
    fossil_t: str
    biogenic_t: str
    total_t: str
    processes: list[ProcessTotal]
    flows: list[FlowView]
    notes: list[Reason]


def _worked_out(state: State, step: Step, methodology: Methodology) -> tuple[Timber, Working, Decimal]:
    """The step's timber and working, and the m³ that turn each of its own terms back into the event's whole amount."""
    parents = under(state, steps_at(state, [take.parent for take in step.takes]), step.basis)
    working = Working(methodology, event_of(step), step.date, step.basis.revision, accepted=True, explain=True)
    timber = calculate(working, [(each.timber, take.volume_m3) for each, take in zip(parents, step.takes, strict=True)])
    event = working.event
    if isinstance(event, Installation):
        return timber, working, event.volume_m3
    volume_m3 = event.volume_m3 if isinstance(event, Conversion) else step.output_m3 or ZERO
    is_allocated = isinstance(event, Conversion) or step.type == "transport"
    scaled_by = timber.green_to_dry if not timber.products else timber.allocation if is_allocated else ONE
    return timber, working, volume_m3 / scaled_by


def _emissions_kg(state: State, step: Step, methodology: Methodology) -> Iterator[tuple[str, Decimal, Decimal]]:
    """(process, fossil, biogenic)."""
    timber, working, whole_m3 = _worked_out(state, step, methodology)
    if isinstance(event := working.event, Installation):
        site, biogenic = site_emissions(working, event)
        yield "installation", (site - biogenic) * whole_m3, biogenic * whole_m3
        return
    for term in working.terms:
        if process := process_of(term.figure, timber):
            amount_kg = term.value * whole_m3
            yield (process, ZERO, amount_kg) if term.figure.endswith("biogenic") else (process, amount_kg, ZERO)


def _amounts(state: State, step: Step, counting: Methodology) -> Iterator[tuple[str, str, Decimal]]:
    """(flow, process, amount)."""
    timber, working, whole_m3 = _worked_out(state, step, counting)
    if isinstance(event := working.event, Installation):
        yield from (("diesel", "installation", event.fuel_l), ("electricity", "installation", event.electricity_kwh))
    for figure, flow, amount in flows_of(working):
        yield flow, process_of(figure, timber) or "", amount * whole_m3


def company_footprint(state: State, reader: Reader, party: Party, year: int, language: str = "en") -> CompanyFootprint:
    reader.require_among("the company itself", party.key)
    methodology = methodology_of(state)
    steps = under(state, steps_dated(state, party.key, f"{year}-01-01", f"{year}-12-31"), settings_of(state).basis)
    fossil_kg: dict[str, Decimal] = defaultdict(Decimal)
    biogenic_kg: dict[str, Decimal] = defaultdict(Decimal)
    amounts: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    counting = counting_amounts(methodology)
    with localcontext(ARITHMETIC):
        for step in steps:
            for process, fossil, biogenic in _emissions_kg(state, step, methodology):
                fossil_kg[process] += fossil
                biogenic_kg[process] += biogenic
            for flow, process, amount in _amounts(state, step, counting):
                amounts[flow, process] += amount
        fossil_t = sum(fossil_kg.values(), ZERO) / 1000
        biogenic_t = sum(biogenic_kg.values(), ZERO) / 1000
        provisional = sum(any(each.code == "pending_energy" for each in step.findings) for step in steps)
        notes = ["company_boundary", "company_transport", "methodology"] + ["provisional"] * bool(provisional)
        return {
            "company": party.name,
            "year": year,
            "methodology": methodology.version,
            "events": len(steps),
            "provisional_events": provisional,
            "fossil_t": rounded(fossil_t),
            "biogenic_t": rounded(biogenic_t),
            "total_t": rounded(fossil_t + biogenic_t),
            "processes": [
                {"process": name, "fossil_t": rounded(kg / 1000), "biogenic_t": rounded(biogenic_kg[name] / 1000)}
                for name, kg in sorted(fossil_kg.items(), key=lambda item: -item[1] - biogenic_kg[item[0]])
                if kg or biogenic_kg[name]
            ],
            "flows": flow_views(amounts),
            "notes": [
                {"code": code, "message": text(f"footprint.note.{code}", language, version=methodology.version)}
                for code in notes
            ],
        }
