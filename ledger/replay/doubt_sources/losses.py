"""A loss that may have been reported twice."""

from collections.abc import Iterator

from msgspec.structs import replace

from cerna.ledger.events.types.verifications import Reversal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.incidents import Incident, incidents_at
from cerna.ledger.replay.losses import lose, require_monitored, require_possible, restate_loss, undo_loss
from cerna.ledger.replay.mending import Mendable
from cerna.ledger.replay.monitoring import monitoring_of
from cerna.ledger.replay.records import Project, Step, index_key
from cerna.ledger.replay.rulings import Doubt, Ruled, after_ruling, raises_doubts
from cerna.ledger.replay.state import State


@raises_doubts
def repeated_losses(state: State, project: Project, _steps: list[Step]) -> Iterator[Doubt]:
    for incident in incidents_at(state, monitoring_of(state, project).reversals):
        if incident.repeats is not None and not incident.voided:
            yield Doubt("repeated_loss", incident.entry, incident.stated_at, (incident.repeats,), ("date", "losses"))


@after_ruling("repeated_loss")
def count_or_leave_out(act: Act, project: Project, ruled: Ruled) -> None:
    """A report that is left out is as good as void, until another ruling accepts it."""
    state, key = act.state, index_key(ruled.doubt.entry)
    report, incident = state.get(Mendable, key), state.get(Incident, key)
    event = report and report.event
    if report is None or not isinstance(event, Reversal):
        return
    is_turned = report.left_out == ruled.accepts
    state.put(replace(report, left_out=not ruled.accepts))
    if incident is None:  # a bundle's audit keeps only the volumes
        for loss in event.losses if is_turned else ():
            lose(state, loss.entry, loss.volume_m3 if ruled.accepts else -loss.volume_m3)
    elif not is_turned:
        state.put(replace(incident, ruled_at=act.index))
    else:
        require_monitored(act, project, incident.date)
        if ruled.accepts:
            require_possible(act, project, event, incident.date)
        else:
            undo_loss(act, incident)
        restate_loss(act, replace(incident, ruled_at=act.index, voided=not ruled.accepts))
