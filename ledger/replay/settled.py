"""A step keeps its data as signed. A bill, a receipt or the end of a felling settles what that data left open."""

from typing import Any

from cerna.ledger.carbon.findings import Finding, brief
from cerna.ledger.carbon.working import Working
from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.timber import ESTIMATE_FIELDS, RESOURCE_OF
from cerna.ledger.replay.records import Settled, Step

VOLUME = "volume_m3"


def settled_data(data: dict[str, Any], settled: tuple[Settled, ...]) -> dict[str, Any]:
    """The data as it would have been written, had all this been known at the time."""
    for each in settled:
        if each.field == VOLUME:
            data = {name: value for name, value in data.items() if name not in ESTIMATE_FIELDS}
            if "from" in data:
                data["from"] = [data["from"][0] | {VOLUME: plain(each.amount)}]
            else:
                data[VOLUME] = plain(each.amount)
        else:
            pending = [field for field in data["pending"] if RESOURCE_OF[field] != RESOURCE_OF[each.field]]
            data = data | {each.field: plain(each.amount), "pending": pending}
            if not pending:
                del data["pending"]
    return data


def is_estimate(step: Step) -> bool:
    """Whether the step's volume is still an estimate."""
    return any(settled_data(step.data, step.settled).get(field) for field in ESTIMATE_FIELDS)


def pending_fields(step: Step) -> list[str]:
    return list(settled_data(step.data, step.settled).get("pending", ()))


def volume_settlement(step: Step) -> tuple[Settled, ...]:
    return tuple(each for each in step.settled if each.field == VOLUME)


def settled_findings(step: Step) -> list[Finding]:
    findings = []
    for each in step.settled:
        if each.field != VOLUME:
            findings.append(Finding("billed_energy", each.field, False, brief(each.amount), str(each.entry)))
        elif step.takes:
            findings.append(Finding("measured_volume", VOLUME, False, brief(each.amount), str(each.entry), "m³"))
        else:
            findings.append(Finding("felling_closed", VOLUME, False, brief(each.amount), str(each.entry), "m³"))
        if each.outside_pct:
            findings.append(Finding("bill_share_kept", each.field, True, plain(each.outside_pct), str(each.entry), "%"))
    return findings


def explain_settled(working: Working, step: Step) -> None:
    for each in step.settled:
        if each.field != VOLUME:
            formula = f"{{}} to share in the bill of entry {each.entry} × {{}} m³ / {{}} m³ pending"
            numbers = (each.shared, each.own_m3, each.pending_m3)
            working.show(f"Billed {each.field}", each.amount, "energy bill", formula, *numbers)
        else:
            source = "measured on arrival" if step.takes else "taken by its loads"
            working.show("Volume", each.amount, "mass balance", f"{{}} m³ {source}, entry {each.entry}", each.amount)
