"""One receipt row confirms a whole lorry, or all but some of its lots."""

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.drafting.holdings import Holdings
from cerna.ledger.drafting.measures import number_in
from cerna.ledger.drafting.resolver import Resolver
from cerna.ledger.drafting.short_forms import names_in, totals_in
from cerna.ledger.drafting.writing_out import shares_of
from cerna.ledger.events.model import fields_of, missing
from cerna.ledger.events.types.receipts import LoadReceipt
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.lookups import named_step
from cerna.ledger.replay.records import Step, index_key
from cerna.ledger.replay.state import State
from cerna.ledger.views.whereabouts import unconfirmed_leg

_SELECTORS = ("lot", "lots", "except")
# A phone sends a lorry's legs one after another, and other parties' entries may fall between them.
_MOST_ENTRIES_BETWEEN = 200


def _same_lorry(state: State, leg: Step) -> list[Step]:
    """The legs that one row or form made with this one."""
    legs = [leg]
    for direction in (-1, 1) if "group" in leg.data else ():
        edge = leg.index
        while True:
            near = [index_key(edge + direction * distance) for distance in range(1, _MOST_ENTRIES_BETWEEN)]
            found = [
                step
                for step in state.prefetch(Step, near)
                if (step.author, step.data.get("group")) == (leg.author, leg.data["group"])
            ]
            if not found:
                break
            legs += found
            edge = found[-1].index
    same = [step for step in legs if not step.voided and step.data.get("to") == leg.data.get("to")]
    return sorted(same, key=lambda step: step.index)


def _legs_named(resolver: Resolver, holdings: Holdings, cells: dict[str, str]) -> list[Step]:
    state = resolver.state
    if column := next((name for name in ("lot", "lots") if name in cells), None):
        legs = []
        for batch in resolver.batches(names_in(cells[column], column), column):
            if (leg := unconfirmed_leg(state, batch)) is None:
                message = f"Lot {batch.lot} has no leg that waits to be confirmed."
                raise refusal("not_receiver", message, "Confirm a load once, and only if it was sent `to` you.", column)
            legs.append(leg)
        return legs
    if "entry" in cells:
        leg = named_step(state, int(number_in(fields_of(LoadReceipt)["entry"].kind, cells["entry"], "entry")), "entry")
        return [each for each in _same_lorry(state, leg) if each.index == leg.index or not each.received]
    if "ref" not in cells:
        raise RefusedError([missing("entry", "Name the load by its entry, its lots or its `ref`.")])
    if legs := holdings.arriving(resolver.author, cells["ref"]):
        return legs
    message = f"No load with the ref {cells['ref']} waits to be confirmed."
    raise refusal("not_receiver", message, "Check it, or name the load by its entry or its lots.", "ref")


def receipt_rows(resolver: Resolver, holdings: Holdings, cells: dict[str, str]) -> list[tuple[Step, dict[str, str]]]:
    """Each leg that the row confirms, with its own cells. The weight and the volume are shared by volume."""
    legs = _legs_named(resolver, holdings, cells)
    for batch in resolver.batches(names_in(cells["except"], "except"), "except") if "except" in cells else ():
        if all(leg.batch != batch.key for leg in legs):
            raise refusal("bad_value", f"Lot {batch.lot} is not on this load.", "Check its name.", "except")
        legs = [leg for leg in legs if leg.batch != batch.key]
    if not legs:
        raise refusal("bad_value", "It leaves nothing to confirm.", "Log a receipt once some has arrived.", "except")
    common = {name: text for name, text in cells.items() if name not in _SELECTORS}
    shares = shares_of(totals_in(cells), [leg.output_m3 or ZERO for leg in legs]) if len(legs) > 1 else [{}]
    return [(leg, common | own | {"entry": str(leg.index)}) for leg, own in zip(legs, shares, strict=True)]
