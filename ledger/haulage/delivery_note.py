"""The lines of a delivery note, from what the ledger knows of each lot."""

from collections.abc import Sequence
from decimal import Decimal

from cerna.ledger.events.kinds import plain
from cerna.ledger.events.papers import open_reference
from cerna.ledger.haulage.requests import LotLoaded
from cerna.ledger.haulage.trips import Line
from cerna.ledger.language.words import term
from cerna.ledger.problems import refusal
from cerna.ledger.replay.lineage import lineage
from cerna.ledger.replay.records import Batch, Party, Step
from cerna.ledger.replay.state import State
from cerna.ledger.views.access import Reader
from cerna.ledger.views.batches import batch_summary
from cerna.ledger.views.search import find_batch

_PACK_FIELDS = ("pieces", "thickness_mm", "width_mm", "length_mm")


def note_lines(state: State, reader: Reader, lots: Sequence[LotLoaded]) -> tuple[Line, ...]:
    """Describes each lot, which the reader must have handled or have a mandate to haul."""
    lines: dict[str, Line] = {}
    for loaded in lots:
        batch = find_batch(state, loaded.batch, reader.party, "lots")
        if not reader.may_label(state, batch):
            message = f"Lot {batch.lot} is another party's."
            raise refusal("not_holder", message, "A haulier needs its holder's mandate.", "lots", retry=True)
        if batch.key in lines:
            raise refusal("bad_value", f"It names lot {batch.lot} twice.", "Name each lot once.", "lots")
        lines[batch.key] = _line(state, batch, loaded.volume_m3)
    return tuple(lines.values())


def _line(state: State, batch: Batch, volume_m3: str | None) -> Line:
    summary = batch_summary(state, batch)
    steps = lineage(state, [batch.shaped_by])
    if volume_m3 is None and "roundwood" not in summary["products"] and batch.left_m3:
        volume_m3 = plain(batch.left_m3)
    mills = [state.need(Party, step.holder) for step in steps if step.type in ("processing", "drying")]
    certificates = [step.data.get("certificate") for step in steps]
    certificates += [mill.details.get("custody_certificate") for mill in mills]
    return Line(
        batch=batch.key,
        lot=batch.lot,
        products=tuple(summary["products"]),
        species=tuple(each["name"] for each in summary["species"]),
        volume_m3=volume_m3,
        pack=_whole_pack(steps, batch, volume_m3),
        certificates=_distinct(certificates),
        due_diligence=_distinct([open_reference(step.data) for step in steps]),
    )


def _whole_pack(steps: list[Step], batch: Batch, volume_m3: str | None) -> tuple[str, ...]:
    """Its pieces and sizes, unless it has been opened or changed since it was packed."""
    for step in reversed(steps):
        if step.batch == batch.key and step.type == "packing" and step.output_m3 == Decimal(volume_m3 or 0):
            return tuple(str(step.data[name]) for name in _PACK_FIELDS if name in step.data)
    return ()


def _distinct(codes: list[str | None]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, codes)))


def goods_in(lines: Sequence[Line]) -> str:
    """The nature of the goods, in Spanish."""
    products = dict.fromkeys(term("product", product, "es") for line in lines for product in line.products)
    species = dict.fromkeys(name for line in lines for name in line.species)
    return ", ".join(products) + (f" ({', '.join(species)})" if species else "")


def total_m3(lines: Sequence[Line]) -> str | None:
    """None unless every line has a volume."""
    volumes = [Decimal(line.volume_m3) for line in lines if line.volume_m3]
    return plain(sum(volumes, Decimal(0))) if lines and len(volumes) == len(lines) else None
