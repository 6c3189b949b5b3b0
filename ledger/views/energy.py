"""Energy that waits for a bill, and how a bill would be shared."""

from collections.abc import Iterator

from typing_extensions import TypedDict

from cerna.ledger.events.kinds import plain
from cerna.ledger.replay.bills import Billed, sharings
from cerna.ledger.replay.records import Batch, Step, index_key
from cerna.ledger.replay.settled import pending_fields
from cerna.ledger.replay.state import State

_STEPS_PER_READ = 2_000


class EnergyUse(TypedDict):
    entry: int
    type: str
    date: str
    batch: str
    lot: str
    volume_m3: str


class PendingEnergy(EnergyUse):
    fields: list[str]
    meter: str | None
    heat_source: str | None


class BillShare(EnergyUse):
    field: str
    amount: str


class BillShares(TypedDict):
    shares: list[BillShare]
    stated: dict[str, str]  # by field: what the period's other events already state


def _use(state: State, step: Step) -> EnergyUse:
    return {
        "entry": step.index,
        "type": step.type,
        "date": step.date,
        "batch": step.batch,
        "lot": state.need(Batch, step.batch).lot,
        "volume_m3": step.data["volume_m3"],
    }


def pending_energy(state: State, party: str, after: str = "") -> Iterator[PendingEnergy]:
    """A party's events that wait for a bill, in order of entry, beginning after the step with the key `after`."""
    while steps := state.scan(Step, party, after, _STEPS_PER_READ):
        after = steps[-1].key
        for step in steps:
            if "pending" in step.data and not step.voided and (fields := pending_fields(step)):
                meter, heat_source = step.data.get("meter"), step.data.get("heat_source")
                yield {**_use(state, step), "fields": fields, "meter": meter, "heat_source": heat_source}


def bill_shares(state: State, entry: int) -> BillShares:
    shared = list(sharings(state, state.need(Billed, index_key(entry))))
    return {
        "shares": [
            {**_use(state, step), "volume_m3": plain(share.own_m3), "field": share.field, "amount": plain(share.amount)}
            for sharing in shared
            for step, share in sharing.shares()
        ],
        "stated": {sharing.field: plain(sharing.stated) for sharing in shared},
    }
