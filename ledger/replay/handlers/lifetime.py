"""Monitoring records, cessations and consents."""

from msgspec.structs import replace

from cerna.ledger.events.types.lifetime import Cessation, Consent, MonitoringRecord
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles
from cerna.ledger.replay.consents import Ceased, Consented, cessation_of
from cerna.ledger.replay.lookups import named_party, named_project, named_step
from cerna.ledger.replay.mending import Mendable
from cerna.ledger.replay.monitoring import Inspection
from cerna.ledger.replay.projects import linked_project, live_project, require_promoter
from cerna.ledger.replay.records import index_key
from cerna.ledger.replay.verifications import require_accredited


@handles(MonitoringRecord)
def monitoring_record(act: Act, event: MonitoringRecord) -> None:
    project = live_project(act.state, event.project)
    require_promoter(act, project)
    facts = (act.index, project.key, act.date, event.condition, event.summary, (*event.evidence, *event.published))
    act.state.put(Inspection(index_key(act.index), *facts))
    act.state.put(linked_project(act, project))


@handles(Cessation, stands_alone=True)
def cessation(act: Act, event: Cessation) -> None:
    party = named_party(act.state, event.party, "party")
    if not event.withdrawn:
        act.state.put(Ceased(party.key, act.index, act.date))
    elif ceased := cessation_of(act.state, party.key):
        act.state.put(replace(ceased, withdrawn=True))
    else:
        raise refusal("not_ceased", f"{party.name} is not recorded as ceased.", "Check the name.", "party")


@handles(Consent, stands_alone=True)
def consent(act: Act, event: Consent) -> None:
    accredited = require_accredited(act)
    if event.entry is None:
        subject = named_project(act.state, event.project or "").key
    else:
        target = act.state.get(Mendable, index_key(event.entry)) or named_step(act.state, event.entry, "entry")
        if target.statement_id != event.statement:
            message = f"Entry {event.entry} holds another statement."
            raise refusal("unknown_entry", message, "Check the index.", "statement")
        subject = target.key
    act.state.put(Consented(subject, act.index, act.author.key, accredited.entry))
