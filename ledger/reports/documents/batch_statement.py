"""The Batch Impact Statement (BIS) of Annex II, filled in from a traced lot's events."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon.annex_iii import MJ_PER_KWH
from cerna.ledger.carbon.counting import gaps, missing_papers
from cerna.ledger.carbon.forecast import Expected, Forecast, forecast
from cerna.ledger.carbon.methodology import ONE, ZERO, Methodology
from cerna.ledger.carbon.papers import is_eudr_reference
from cerna.ledger.carbon.timber import MEASURED_DENSITY, MEASURED_DRY_WOOD, Timber, modules_of
from cerna.ledger.carbon.working import Installed
from cerna.ledger.events.codes import grouped
from cerna.ledger.events.identifiers import PROVINCES
from cerna.ledger.events.municipalities import municipality_name, place_of
from cerna.ledger.events.papers import open_reference
from cerna.ledger.problems import refusal
from cerna.ledger.replay.basis import methodology_named
from cerna.ledger.replay.lineage import batch_lineage, volume_shares
from cerna.ledger.replay.lookups import step_at, steps_at
from cerna.ledger.replay.records import Batch, Party, Step
from cerna.ledger.replay.rework import figured_event, under
from cerna.ledger.replay.state import State
from cerna.ledger.reports.documents import facts
from cerna.ledger.reports.documents.document import Cell, Document, Edition
from cerna.ledger.reports.documents.past import party_at
from cerna.ledger.views.access import Reader
from cerna.ledger.views.installations import reasons_view
from cerna.ledger.views.loads import joint_lineage, last_mill, legs_with
from cerna.ledger.views.wording import reason_text

_MILLING = ("processing", "drying")
_MODULES = ("a1", "a2", "a3", "a4", "a5")


def batch_statement(
    edition: Edition, batch: Batch, expected: Expected | None = None, *, whole_load: bool = False
) -> Document:
    """Until the lot is installed, the stages to come are estimated, so that it can go with the delivery note.

    With `whole_load`, it is one statement for all the lots of that product on the note, as they were delivered.
    """
    state = edition.snapshot.state
    _require_traced_product(state, batch)
    last = step_at(state, batch.shaped_by)
    legs = legs_with(state, last, edition.reader) if whole_load else [last]
    lots = state.need_all(Batch, [leg.batch for leg in legs])
    steps = joint_lineage(state, legs) if len(legs) > 1 else batch_lineage(state, batch)
    timber = steps[-1].timber
    installations = [] if len(legs) > 1 else under(state, _installations(state, batch), last.basis)
    supplier = party_at(edition.snapshot, last_mill(steps), last.index, fill_blanks=True)
    subject = " … ".join(dict.fromkeys((lots[0].lot, lots[-1].lot)))
    document = Document(edition, "bis.title", "bis.basis", f"{subject} · {supplier.name}", f"/b/{batch.key}")
    methodology = methodology_named(state, steps[-1].basis.methodology)
    coming = None
    if not installations:
        coming = forecast(timber, methodology, steps[-1].basis.revision, edition.today, expected or Expected())
    missing = [gap for gap in gaps(timber) if not (coming and gap == "no_delivery")]
    if lacking := reasons_view(missing + missing_papers(timber)):
        document.notice(" ".join(reason_text(reason, edition.language) for reason in lacking))
    if timber.provisional:
        document.notice(document.say("bis.provisional"))
    _supplier(document, supplier, edition.reader)
    _product(document, lots, steps, methodology)
    if last.type == "delivery" and "ref" in last.data:
        document.remark(document.say("bis.delivery_note", ref=last.data["ref"], day=document.day(last.date)))
    _origin(document, steps, supplier)
    document.heading("bis.environment", "D.")
    _activity(document, [_as_figured(state, step) for step in steps], installations, coming)
    installed = [step.installed for step in installations if step.installed]
    _totals(document, steps[-1].timber, methodology, missing, installed, coming)
    document.heading("section.declaration", "E.")
    document.declaration("bis.declaration", supplier.name)
    return document


def _require_traced_product(state: State, batch: Batch) -> None:
    if batch.voided:
        raise refusal("no_statement", f"Lot {batch.lot} was voided.", "Name the lot that replaced it.", "lot")
    timber = step_at(state, batch.shaped_by).timber
    if timber.declared:
        message = f"Lot {batch.lot} came with its supplier's own BIS or EPD, and Cerna cannot speak for that supplier."
        raise refusal("no_statement", message, "Use that document: it is the declaration's evidence.", "lot")
    if timber.byproduct:
        message = f"Lot {batch.lot} is a by-product, which counts only once it is made into a board."
        raise refusal("no_statement", message, "Name a lot that was made from it.", "lot")
    if not timber.products:
        message = f"Lot {batch.lot} is roundwood, and a BIS describes a product (Annex II)."
        raise refusal("no_statement", message, "Name a lot that was sawn or made from it.", "lot")


def _installations(state: State, batch: Batch) -> list[Step]:
    """Those that took this timber as it now stands, and no other."""
    return [
        step
        for step in steps_at(state, batch.steps)
        if step.installed
        and (step.index == batch.shaped_by or all(take.parent == batch.shaped_by for take in step.takes))
    ]


def _supplier(document: Document, supplier: Party, reader: Reader) -> None:
    document.heading("bis.supplier", "A.")
    details = supplier.details
    seat = facts.location(details)
    fields: dict[str, Cell] = {
        "company": supplier.name,
        "cif": reader.tax_id(supplier) or ("" if "tax_id" in details else None),  # withheld, it is filled in by hand
        "plant": details.get("plant") or seat or "",
        "address": details.get("address") or seat or "",
        "person": "",
        "phone": "",
    }
    document.fields(fields, "")
    document.remark(document.say("bis.by_hand"))


def _density(document: Document, steps: list[Step]) -> str | None:
    """The moisture is that of the last weighing on each branch."""
    if MEASURED_DENSITY not in steps[-1].timber.traits:
        return None
    wanted, moistures = {steps[-1].index}, []
    for step in reversed(steps):
        if step.index in wanted and "density_kg_m3" in step.data:
            moistures.append(step.data.get("moisture_pct"))
        elif step.index in wanted:
            wanted.update(take.parent for take in step.takes)
    density = document.number(steps[-1].timber.density_kg_m3, 0, "kg/m³")
    if None in moistures:
        return density
    low, high = (document.number(end(Decimal(each or 0) for each in moistures)) for end in (min, max))
    return document.say("bis.at_moisture", density=density, moisture=facts.span(low, high))


def _product(document: Document, lots: list[Batch], steps: list[Step], methodology: Methodology) -> None:
    last = steps[-1]
    timber = last.timber
    species = [
        name + f" ({document.number(100 * share, 0, '%')})" * (len(timber.species) > 1)
        for name, share in sorted(timber.species, key=lambda pair: -pair[1])
    ]
    volume_m3 = last.installed.volume_m3 if last.installed else last.output_m3
    document.heading("bis.product", "B.")
    fields: dict[str, Cell] = {
        "trade_name": "",
        "lot": "\n".join(f"{batch.lot} ({grouped(batch.key)})" for batch in lots),
        "product": document.listed(document.term("product", product) for product in timber.products),
        "species": document.listed(species),
        "delivered": document.number(volume_m3, unit="m³"),
        "density": _density(document, steps),
        "stored_en16449": document.number(modules_of(timber, methodology).stored, 3, "kg CO₂ eq/m³"),
    }
    document.fields(fields, "")
    if timber.dry_wood_kg_m3 is not None and MEASURED_DRY_WOOD not in timber.traits:
        document.remark(document.say("bis.default_density", density=document.number(timber.dry_wood_kg_m3, 1)))


def _origin(document: Document, steps: list[Step], supplier: Party) -> None:
    harvests = [step.data for step in steps if step.type == "harvest"]
    references = list(filter(None, map(open_reference, harvests)))
    certificates = {
        "forest": document.listed(each.get("certificate") for each in harvests),
        "custody": supplier.details.get("custody_certificate"),
    }
    places = []
    for each in harvests:
        code = each.get("municipality", "")  # an INE code, so in Spain
        parts = (code and document.say("bis.spain"), PROVINCES.get(code[:2]), municipality_name(code), place_of(each))
        places.append(" / ".join(dict.fromkeys(filter(None, parts))))
    document.heading("bis.origin", "C.")
    fields: dict[str, Cell] = {
        "certificate": facts.captioned(document, certificates),
        "eudr": document.listed(each for each in references if is_eudr_reference(each)),
        "eutr": document.listed(each for each in references if not is_eudr_reference(each)),
        "region": document.listed(places, "\n"),
    }
    document.fields(fields, "")


def _as_figured(state: State, step: Step) -> Step:
    """The step with the amounts that its figures use, where a bill or a measure has settled them or is awaited."""
    if not step.settled and "pending" not in step.data:
        return step
    event = figured_event(state, step)
    amounts = {name: getattr(event, name, None) for name in ("volume_m3", "fuel_l", "heat_kwh", "heat_mj")}
    return replace(step, data=step.data | {name: amount for name, amount in amounts.items() if amount is not None})


def _heat_kwh_m3(steps: list[Step]) -> Decimal:
    """Like electricity, heat stays with what comes out of each step."""
    per_m3: dict[int, Decimal] = {}
    for step in steps:
        taken_kwh = sum([per_m3[take.parent] * take.volume_m3 for take in step.takes], ZERO)
        own_kwh = Decimal(step.data.get("heat_kwh", 0)) + Decimal(step.data.get("heat_mj", 0)) / MJ_PER_KWH
        taken_m3 = sum([take.volume_m3 for take in step.takes], ZERO) or ONE
        per_m3[step.index] = (taken_kwh + own_kwh) / (
            Decimal(step.data["volume_m3"]) if step.type in _MILLING else taken_m3
        )
    return per_m3[steps[-1].index]


def _activity(document: Document, steps: list[Step], installations: list[Step], coming: Forecast | None) -> None:
    shares, timber = volume_shares(steps), steps[-1].timber
    sources: dict[str, list[Step]] = defaultdict(list, site=installations)
    for step in steps:
        between_plants = step.type == "transport" and step.timber.products
        sources["freight" if between_plants else "mill" if step.type in _MILLING else step.type].append(step)

    def total(source: str, field: str) -> Decimal:
        return sum([Decimal(step.data[field]) for step in sources[source]], ZERO)

    def mean_km(source: str) -> Decimal:
        return sum([shares[step.index] * Decimal(step.data["distance_km"]) for step in sources[source]], ZERO)

    def row(module: str, key: str, unit: str, source: str, value: Decimal) -> Sequence[Cell]:
        entries = document.listed(f"#{step.index}" for step in sources[source])
        return (
            module,
            document.say(f"activity.{key}"),
            unit,
            document.number(value, 2) if entries else None,
            entries or "",
        )

    fuel_l_m3 = sum(
        [
            shares[each.index] * Decimal(each.data["fuel_l"]) / Decimal(each.data["volume_m3"])
            for each in sources["harvest"]
        ],
        ZERO,
    )
    lost_m3 = total("site", "lost_m3")
    rows = [
        row("A1", "fuel", "L/m³", "harvest", fuel_l_m3),
        row("A2", "forest_km", "km", "transport", mean_km("transport")),
        *([row("A2", "plant_km", "km", "freight", mean_km("freight"))] if sources["freight"] else []),
        row("A3", "electricity", "kWh/m³", "mill", timber.electricity_kwh_m3),
        row("A3", "heat", "kWh/m³", "mill", _heat_kwh_m3(steps)),
        row("A3", "adhesive", "kg/m³", "mill", timber.adhesive_kg_m3),
        row("A4", "site_km", "km", "delivery", mean_km("delivery")),
        row("A5", "loss", "%", "site", 100 * lost_m3 / (lost_m3 + total("site", "volume_m3") or ONE)),
    ]
    if coming:
        estimate = document.say("bis.estimate")
        rows[-1] = (*rows[-1][:3], document.number(coming.loss_pct, 2), estimate)
        if coming.added_km is not None:
            rows[-2] = (*rows[-2][:3], document.number(mean_km("delivery") + coming.added_km, 2), estimate)
    columns = document.columns(("phase", 8), ("variable", 38), ("unit", 12), (">value", 14), ("reference", 28))
    document.table(columns, rows)
    document.remark(document.say("bis.activity", allocation=document.number(timber.allocation)))


def _totals(
    document: Document,
    timber: Timber,
    methodology: Methodology,
    missing: list[str],
    installed: list[Installed],
    coming: Forecast | None,
) -> None:
    """A total that lacks a module is never printed as A1–A5: it would be copied into a project as if it were whole."""
    installed = [coming.installed] if coming else installed
    installed_m3 = sum([each.volume_m3 for each in installed], ZERO)
    weighted = [(each.per_m3, each.volume_m3 / installed_m3) for each in installed]
    weighted = weighted or [(modules_of(timber, methodology), ONE)]
    modules = {name: sum([getattr(each, name) * share for each, share in weighted], ZERO) for name in _MODULES}
    emissions = sum(modules.values(), ZERO)
    stored = weighted[0][0].stored
    unknown = {"a2": "no_transport" in missing, "a4": "no_delivery" in missing, "a5": not installed}
    is_whole = bool(installed) and not set(missing) - {"no_dry_density"}
    document.table(
        [("kg CO₂ eq/m³", 20), *((f">{name.upper()}", 16) for name in _MODULES)],
        [
            [
                document.say("field.emissions"),
                *(
                    None if unknown.get(name) and not value else document.number(value, 3)
                    for name, value in modules.items()
                ),
            ]
        ],
    )
    totals = {"total_emissions": emissions if is_whole else None}
    totals |= {"net_balance": stored - emissions if is_whole and stored is not None else None}
    totals |= {} if is_whole else {"emissions_so_far": emissions}
    document.table(
        document.columns(("field", 62), (">value", 20), ("unit", 18)),
        [(document.say(f"field.{key}"), document.number(value, 3), "kg CO₂ eq/m³") for key, value in totals.items()],
        strong=(0, 1) if is_whole else (),
    )
    basis = "bis.incomplete" if not is_whole else "bis.as_expected" if coming else "bis.as_installed"
    volume, version = document.number(installed_m3, unit="m³"), facts.methodology_name(methodology.version)
    document.remark(document.say(basis, volume=volume, version=version))
