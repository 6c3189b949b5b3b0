"""A batch on a terminal."""

from collections.abc import Sequence
from decimal import Decimal

from cerna.cli.output import print_table, say
from cerna.cli.tables import print_installations, short
from cerna.ledger.events.codes import grouped
from cerna.ledger.language.words import term
from cerna.ledger.views.batches import BatchView, EventView
from cerna.ledger.views.explanation import ExplainedEvent
from cerna.ledger.views.figures import shown_modules

MAX_SOURCES_SHOWN = 4
MAX_ROWS_SHOWN = 50  # of each table, without --all

_MODULES = {
    "a1_a5": "A1–A5, one declared total",
    "a1_a3": "A1–A3, as declared",
    "a1": "A1 forest",
    "a2": "A2 transport",
    "a3": "A3 manufacture",
    "a4": "A4 delivery",
    "emissions": "Emitted",
}

# Findings that change how the figures or the origin should be read.
_QUALIFIERS = ("pending_energy", "estimated_volume", "yard_order")


def _as_typed(value: object, lots: dict[str, str]) -> str:
    """A statement's value as a sheet's cell has it. `lots` gives the names of the codes that it knows."""
    if isinstance(value, list):
        return " + ".join(_as_typed(item, lots) for item in value)
    if isinstance(value, dict):
        return ":".join(_as_typed(part, lots) for part in value.values())
    return "nothing" if value is None else lots.get(str(value), str(value))


def _details(event: EventView) -> str:
    data, parts = event["data"], ["VOIDED"] if event["voided"] else []
    if "from" in data:
        sources = [f"{take['lot']}:{short(take['volume_m3'])}" for take in event["takes"]]
        parts.append(
            "from " + " + ".join(sources[:MAX_SOURCES_SHOWN]) + (" + …" if sources[MAX_SOURCES_SHOWN:] else "")
        )
    parts += [data[name] for name in ("species", "product", "element", "reason") if name in data]
    if "supplier_lot" in data:
        parts.append(f"{data['document']} for lot {data['supplier_lot']} of {data['supplier']}")
    if "distance_km" in data:
        parts.append(f"{data['distance_km']} km")
    if event["to"]:
        parts.append(f"to {event['to']}")
    return "; ".join([f"by {event['author']}", *parts])


def _say_earlier(count: int, what: str) -> None:
    if count:
        say(f"--all lists {count:,} earlier {what}.")


def print_batch(batch: BatchView, *, all_findings: bool, all_rows: bool = False) -> None:
    species = ", ".join(f"{each['name']} {Decimal(each['share']):.0%}" for each in batch["species"])
    say(f"{batch['lot']}  {grouped(batch['code'])}" + ("  VOIDED" if batch["voided"] else ""), "bold")
    products = ", ".join(term("product", product, "en") for product in batch["products"])
    say(f"{products}; {species or 'species not stated'}")
    if batch["left_m3"] is None:
        say(f"{short(batch['volume_m3'])} m³ when first drawn on. The rest is for those who handled it: use --as.")
    else:
        say(f"{short(batch['left_m3'])} of {short(batch['volume_m3'])} m³ left, held by {batch['holder']}")
    if Decimal(batch["left_behind_m3"]):
        say(f"{short(batch['left_behind_m3'])} m³ freed by a correction missed the next event, and are out of stock.")
    say()
    events = batch["events"]
    latest = slice(None if all_rows else -MAX_ROWS_SHOWN, None)
    print_table(
        "History",
        (">Entry", "Date", "Event", "Lot", ">m³", "Details"),
        (
            (one["entry"], one["date"], one["type"], one["lot"], short(one["volume_m3"]), _details(one))
            for one in events[latest]
        ),
    )
    if len(events[latest]) < len(events) or not batch["complete"]:
        total = f"{len(events):,}" if batch["complete"] else f"more than {len(events):,}"
        say(
            f"These are the last {len(events[latest])} of {total} events. The figures count them all; --all lists them."
        )
    if not batch["complete"]:
        say(f"Corrections and findings below are those of the nearest {len(events):,} events only.\n")
    lots = {take["batch"]: take["lot"] for event in events for take in event["takes"]}
    corrections = [(event, each) for event in events for each in event["corrections"]]
    print_table(
        "Corrections",
        (">Entry", "By", "Action", "Reason", "It said"),
        (
            (
                event["entry"],
                each["author"],
                each["action"],
                each["reason"],
                ", ".join(f"{name} {_as_typed(value, lots)}" for name, value in each["before"].items()),
            )
            for event, each in corrections[latest]
        ),
    )
    _say_earlier(len(corrections) - len(corrections[latest]), "corrections")
    if not batch["voided"]:
        _print_figures(batch)
    findings = [(event, finding) for event in events if not event["voided"] for finding in event["findings"]]
    listed = [
        (event, finding)
        for event, finding in findings
        if all_findings or finding["serious"] or finding["code"] in _QUALIFIERS
    ]
    print_table(
        "Findings",
        (">Entry", "Serious", "Finding"),
        (
            (
                event["entry"],
                ("yes" if finding["code"] in event["unanswered"] else "evidenced") if finding["serious"] else "",
                finding["message"],
            )
            for event, finding in listed[latest]
        ),
    )
    _say_earlier(len(listed) - len(listed[latest]), "findings")
    if not all_findings:
        say(f"--explain shows every formula, and {len(findings) - len(listed)} lesser findings.")


def _print_figures(batch: BatchView) -> None:
    totals: dict[str, object] = dict(batch["per_m3"])
    is_bis = batch["document"] == "bis"
    # A BIS does not divide its total by origin, and only an EPD has land use.
    origins = () if is_bis else ("fossil", "biogenic", "land_use") if batch["document"] else ("fossil", "biogenic")
    parts = {name: dict(part) for name, part in batch["parts"].items()}
    names = [name for name in (*shown_modules(batch["per_m3"]), "emissions") if name in _MODULES]
    rows = [(_MODULES[name], *(parts[name][origin] for origin in origins), totals[name]) for name in names]
    for title, name in (("Stored", "stored"), ("Net" if is_bis else "Net, before installation", "net")):
        rows.append((title, *[""] * len(origins), totals[name]))
    headers = [f">{origin.replace('_', ' ').capitalize()}" for origin in origins]
    print_table("As it stands, kg CO₂e per m³", ("", *headers, ">Total"), rows)
    say(
        f"Methodology: {batch['methodology']}. Data level: {batch['level'] or 'none yet'}. "
        + " ".join(gap["message"] for gap in batch["gaps"])
        + "\n"
    )
    installations = batch["installations"]
    print_installations(installations, [each["project"] for each in installations], "Project")
    for each in installations:
        for reason in each["reasons"]:
            say(f"Entry {each['entry']} does not count. {reason['message']}")
        if Decimal(each["reversed_m3"]):
            say(f"Entry {each['entry']}: {short(each['reversed_m3'])} m³ were lost and reversed.")


def print_explanation(events: Sequence[ExplainedEvent]) -> None:
    if events:
        say("How each figure is reached: kg CO₂e per m³, and dry wood in kg per m³\n", "bold")
    for event in events:
        say(f"Entry {event['entry']}: {event['type']} of {event['lot']}, {event['date']}", "bold")
        for line in event["terms"]:
            say(f"  {line['figure']} = {line['formula']} = {line['value']}  [{line['section']}]")
        for factor in event["factors"]:
            say(f"    factor {factor['name']}: {factor['value']} {factor['unit']}  [{factor['section']}]", "dim")
        now = event["per_m3"]
        modules = ", ".join(f"{name.upper().replace('_', '–')} {value}" for name, value in shown_modules(now).items())
        say(f"  → {modules}, stored {now['stored'] or 'unknown'}\n")
