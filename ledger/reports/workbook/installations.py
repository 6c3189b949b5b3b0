"""The sheet of installations: site loss, A5 and net benefit, beside the ledger's own figure."""

from functools import reduce

from cerna.ledger.events.types.timber import Installation
from cerna.ledger.language.words import catalogue
from cerna.ledger.replay.records import Step
from cerna.ledger.replay.rework import event_of
from cerna.ledger.reports.workbook.chain import EVENT_COLUMNS, ONE, ZERO, Cells, inputs, is_of_bis, per_m3, plus
from cerna.ledger.reports.workbook.expressions import Expression, call, constant, given_or, largest, when
from cerna.ledger.reports.workbook.factors import Factors
from cerna.ledger.reports.workbook.tables import Table

# Half of the last decimal that is shown.
TOLERANCE = 0.0005

_INPUTS = (
    "volume_m3|m³",
    "lost_m3|m³",
    "fuel_l|L",
    "electricity_kwh|kWh",
    "waste_kg|kg",
    "waste_route",
    "waste_factor",
)
INSTALLATION_COLUMNS = (
    *(*EVENT_COLUMNS, "level", "counts", *_INPUTS, "reversed_m3|m³", "loss"),
    *per_m3("site", "undivided", "a1", "a2", "a3", "a4", "a5", "emissions", "stored", "net", "ledger_net"),
    *("agrees", "counted_m3|m³", "stored_t|t CO₂e", "emissions_t|t CO₂e", "reasons"),
)


def agreement(words: dict[str, str], ours: Expression, ledgers: Expression) -> Expression:
    is_text = isinstance(ledgers.value, str)
    same = ours.equals(ledgers) if is_text else call("ABS", abs, ours - ledgers).under(TOLERANCE)
    return when(same, words["agrees"], words["differs"])


def fill_installation(table: Table, step: Step, batch: Cells, factors: Factors) -> None:
    """Fills the row that has just been begun."""
    event, installed = event_of(step), step.installed
    assert installed and isinstance(event, Installation)
    table.set("level", installed.level, "input")
    counts = table.set("counts", int(not installed.reasons), "input")
    given = inputs(table, event, _INPUTS)
    volume_m3, reversed_m3 = given["volume_m3"], table.set("reversed_m3", step.reversed_m3, "input")

    modules = {"undivided": table.set("undivided", batch["undivided"])} if "undivided" in batch else {}
    if "covered_loss" in batch:
        modules |= _beyond_bis(table, given, batch)
    elif not is_of_bis(step):
        modules |= _modules(table, given, batch, modules.get("undivided"), factors)
    emissions = table.set("emissions", reduce(plus, modules.values()))
    table.set("counted_m3", counts * volume_m3)
    table.set("emissions_t", counts * volume_m3 * emissions / 1000)
    if installed.per_m3.net is not None:
        from_wood = constant(44) / 12 * factors["carbon_fraction"] * batch.get("dry_wood", ZERO)
        stored = table.set("stored", batch.get("stored", from_wood))
        table.set("stored_t", counts * (volume_m3 - reversed_m3) * stored / 1000)
        net, ledger_net = table.set("net", stored - emissions), table.set("ledger_net", installed.per_m3.net)
        table.set("agrees", agreement(table.book.words, net, ledger_net), "verdict")
    sentences = catalogue("findings", table.book.language)
    table.set("reasons", " ".join(sentences[f"reason.{code}"] for code in installed.reasons) or None, "label")


def _beyond_bis(table: Table, given: Cells, batch: Cells) -> Cells:
    loss = table.set("loss", given["lost_m3"] / (given["volume_m3"] + given["lost_m3"]))
    a2, a4 = table.set("a2", batch.get("a2_freight", ZERO)), table.set("a4", batch.get("a4", ZERO))
    lost = batch["undivided"] * largest(0, loss - batch["covered_loss"]) + (a2 + a4) * loss
    return {"a2": a2, "a4": a4, "a5": table.set("a5", lost / (ONE - loss))}


def _modules(table: Table, given: Cells, batch: Cells, a1_a3: Expression | None, factors: Factors) -> Cells:
    volume_m3, lost_m3 = given["volume_m3"], given["lost_m3"]
    loss = table.set("loss", lost_m3 / (volume_m3 + lost_m3))
    waste = given_or(given["waste_factor"], factors.chosen("waste", given_or(given["waste_route"], "landfill")))
    energy = given["fuel_l"] * factors["diesel"] + given["electricity_kwh"] * factors["electricity"]
    site = table.set("site", (energy + given["waste_kg"] * waste) / volume_m3)
    a2 = reduce(plus, [batch[key] for key in ("a2_roundwood", "a2_freight") if key in batch] or [ZERO])
    if a1_a3 is None:
        carried = {"a1": batch["a1"], "a2": a2, "a3": batch.get("a3", ZERO), "a4": batch.get("a4", ZERO)}
        cells = {key: table.set(key, figure / (ONE - loss)) for key, figure in carried.items()}
        return cells | {"a5": table.set("a5", site)}
    a2, a4 = table.set("a2", a2), table.set("a4", largest(batch["a4_declared"], batch.get("a4", ZERO)))
    logged_a5 = site + (a1_a3 + a2 + a4) * loss / (ONE - loss)
    return {"a2": a2, "a4": a4, "a5": table.set("a5", largest(batch["a5_declared"], logged_a5))}
