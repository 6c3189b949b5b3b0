"""Which events an energy bill covers, and each one's share of it."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from cerna.ledger.carbon.annex_iii import MJ_PER_KWH
from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.codes import folded
from cerna.ledger.events.shares import shared_by
from cerna.ledger.events.types.settlements import EnergyBill
from cerna.ledger.events.types.timber import RESOURCE_OF, Drying, Harvest, Processing
from cerna.ledger.replay.journal import months_of, steps_dated
from cerna.ledger.replay.records import Settled, Step, index_key
from cerna.ledger.replay.settled import VOLUME, settled_data, volume_settlement
from cerna.ledger.replay.state import Record, State

# A site's energy is on no mill's meter, so installations are never billed.
BILLED_TYPES = frozenset({Harvest.TYPE, Processing.TYPE, Drying.TYPE})

_MILLIONTH = Decimal("0.000001")


class Billed(Record, frozen=True):
    """An energy bill, by its entry."""

    KIND = "billed"

    entry: int
    author: str
    bill: EnergyBill
    replaced_by: int | None = None


class Sharing(Struct, frozen=True):
    """One amount of a bill, and the events that it is for."""

    billed: Billed
    field: str
    stating: list[Step]
    pending: list[Step]

    @property
    def stated(self) -> Decimal:
        """What the period's events already state, in the bill's unit."""
        return sum([_stated(step, self.field) for step in self.stating], ZERO).quantize(_MILLIONTH)

    @property
    def to_share(self) -> Decimal:
        bill = self.billed.bill
        kept = bill.amounts[self.field] * (bill.outside_pct or ZERO) / 100
        return bill.amounts[self.field] - kept.quantize(_MILLIONTH) - self.stated

    def shares(self) -> list[tuple[Step, Settled]]:
        """None if the events already state more than the bill: the others then stay pending."""
        to_share = self.to_share
        if to_share < 0 or not self.pending:
            return []
        bill = self.billed.bill
        volumes_m3 = [_volume_out_m3(step) for step in self.pending]
        whole = Settled(self.billed.entry, self.field, ZERO, to_share, ZERO, sum(volumes_m3, ZERO))
        whole = replace(whole, outside_pct=bill.outside_pct or ZERO, evidence=bill.evidence)
        return [
            (step, replace(whole, amount=amount, own_m3=own_m3))
            for step, own_m3, amount in zip(self.pending, volumes_m3, shared_by(to_share, volumes_m3), strict=True)
        ]


def _volume_out_m3(step: Step) -> Decimal:
    return Decimal(settled_data(step.data, volume_settlement(step))[VOLUME])


def _stated(step: Step, field: str) -> Decimal:
    if RESOURCE_OF[field] != "heat":
        return Decimal(step.data[field])
    heat_mj = Decimal(step.data.get("heat_mj", 0)) + Decimal(step.data.get("heat_kwh", 0)) * MJ_PER_KWH
    return heat_mj if field == "heat_mj" else heat_mj / MJ_PER_KWH


def resources_of(bill: EnergyBill) -> set[str]:
    return {RESOURCE_OF[field] for field in bill.amounts}


def bills_of(state: State, author: str, first: str, last: str) -> list[Billed]:
    """A party's standing bills whose period touches these days, oldest first."""
    entries = sorted({entry for month in months_of(state, author, first, last) for entry in month.bills})
    return [
        each
        for each in state.need_all(Billed, [index_key(entry) for entry in entries])
        if each.replaced_by is None and each.bill.period_from <= last and first <= each.bill.period_to
    ]


def file_bill(state: State, billed: Billed) -> None:
    bill = billed.bill
    if bill.replaces is not None and (earlier := state.get(Billed, index_key(bill.replaces))):
        state.put(replace(earlier, replaced_by=billed.entry))
    state.put(billed)
    for month in months_of(state, billed.author, bill.period_from, bill.period_to):
        state.put(replace(month, bills=(*month.bills, billed.entry)))


def _bill_for(step: Step, resource: str, bills: Sequence[Billed]) -> int | None:
    """An event that names a meter waits for that meter's bill. One that names none takes the first for its day."""
    for each in bills:
        bill = each.bill
        if (
            bill.period_from <= step.date <= bill.period_to
            and resource in resources_of(bill)
            and folded(step.data.get("meter", bill.meter or "")) == folded(bill.meter or "")
            and (resource != "heat" or bill.heat_source in (None, step.data.get("heat_source")))
        ):
            return each.entry
    return None


def sharings(state: State, billed: Billed) -> Iterator[Sharing]:
    period = (billed.author, billed.bill.period_from, billed.bill.period_to)
    bills = bills_of(state, *period)
    steps = [step for step in steps_dated(state, *period) if step.type in BILLED_TYPES]
    for field in billed.bill.amounts:
        resource = RESOURCE_OF[field]
        spellings = {name for name, measured in RESOURCE_OF.items() if measured == resource}
        covered = [step for step in steps if _bill_for(step, resource, bills) == billed.entry]
        pending = [step for step in covered if not spellings.isdisjoint(step.data.get("pending", ()))]
        stating = [step for step in covered if not spellings.isdisjoint(step.data)]
        if resource == "heat":
            fuels = {step.data["heat_source"] for step in pending}
            stating = [step for step in stating if step.data.get("heat_source") in fuels]
        yield Sharing(billed, field, stating, pending)


def share_bills(state: State, author: str, first: str, last: str) -> list[int]:
    """Shares again each bill that touches these days. Returns the steps whose energy changed."""
    bills = bills_of(state, author, first, last)
    due: dict[int, list[Settled]] = {}
    for billed in bills:
        for sharing in sharings(state, billed):
            for step, share in sharing.shares():
                due.setdefault(step.index, []).append(share)
    first = min([first, *(each.bill.period_from for each in bills)])
    last = max([last, *(each.bill.period_to for each in bills)])
    untouched = {each.entry for each in bills_of(state, author, first, last)} - {each.entry for each in bills}
    changed = []
    for step in steps_dated(state, author, first, last):
        kept = [each for each in step.settled if each.field == VOLUME or each.entry in untouched]
        settled = tuple(sorted([*kept, *due.get(step.index, ())], key=lambda each: each.field))
        if settled != step.settled:
            state.put(replace(step, settled=settled))
            changed.append(step.index)
    return changed


def entries_behind_shares(state: State, steps: Sequence[Step]) -> set[int]:
    """What another auditor needs to work out these steps' shares: the bills, and the events that they are shared by."""
    days = {(step.author, step.date) for step in steps if "pending" in step.data}
    bills = {each.entry: each for author, day in days for each in bills_of(state, author, day, day)}
    entries = set(bills)
    for billed in bills.values():
        for sharing in sharings(state, billed):
            for step in (*sharing.stating, *sharing.pending):
                entries.update((step.index, *step.corrections, *step.order[1:]))
                entries.update(each.entry for each in volume_settlement(step))
    return entries
