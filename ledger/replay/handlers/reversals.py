"""The two ways that stored carbon ends: it is lost, or its monitoring runs out."""

from msgspec.structs import replace

from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.registry import Lapse
from cerna.ledger.events.types.verifications import Reversal
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles, shapes_figures
from cerna.ledger.replay.consents import require_independent_consent, use_consent
from cerna.ledger.replay.incidents import Incident
from cerna.ledger.replay.issues import ended_through, issues_of
from cerna.ledger.replay.lookups import named_project
from cerna.ledger.replay.losses import apply_loss, lose, require_monitored, require_possible, restate_loss, undo_loss
from cerna.ledger.replay.mending import Mendable, keep_mendable, mends
from cerna.ledger.replay.monitoring import has_ended, monitoring_of
from cerna.ledger.replay.pool import with_share_released
from cerna.ledger.replay.projects import linked_project, live_project, require_promoter
from cerna.ledger.replay.records import Project, index_key
from cerna.ledger.replay.registry import blocks_held, book_of, move
from cerna.ledger.replay.settlement import settle
from cerna.ledger.replay.verifications import Accredited, is_independent, require_accredited


@handles(Reversal)
def reversal(act: Act, event: Reversal) -> None:
    project = live_project(act.state, event.project)
    if act.author.key != project.promoter and "registry" not in act.author.roles:
        require_accredited(act) if "verifier" in act.author.roles else require_promoter(act, project)
    require_possible(act, project, event, act.date)
    act.state.put(linked_project(act, project))
    apply_loss(act, _incident(act.index, act.author.key, act.date, event))
    keep_mendable(act, event)


def _incident(entry: int, author: str, date: str, event: Reversal) -> Incident:
    losses = tuple((loss.entry, plain(loss.volume_m3)) for loss in event.losses)
    return Incident(index_key(entry), entry, event.project, author, date, event.cause, event.intentional, losses)


@mends(Reversal)
def correct_reversal(act: Act, old: Mendable, new: Mendable) -> None:
    state, incident, event = act.state, act.state.need(Incident, old.key), new.event
    assert isinstance(event, Reversal)
    project = live_project(state, incident.project)
    if event.project != project.key:
        raise refusal("bad_value", "A reversal keeps its project.", "Void it, and report the other's.", "project")
    require_monitored(act, project, incident.date)
    if incident.entry not in monitoring_of(state, project).open_reversals and not _signs_as_verifier(act, project):
        use_consent(act, incident.entry, f"A verification has settled entry {incident.entry} (§5.3.5)")
    require_independent_consent(act, [project])
    state.put(linked_project(act, project))
    undo_loss(act, incident)
    if not new.voided:
        require_possible(act, project, event, new.date)
    restated = _incident(incident.entry, incident.author, new.date, event)
    restate_loss(act, replace(restated, corrections=new.corrections, voided=new.voided))


def _signs_as_verifier(act: Act, project: Project) -> bool:
    accredited = act.state.get(Accredited, act.author.key)
    return bool(accredited and accredited.covers(act.recorded[:10])) and is_independent(act.state, act.author, project)


@shapes_figures(Reversal)
def lose_all(act: Act, event: Reversal) -> None:
    for loss in event.losses:
        lose(act.state, loss.entry, loss.volume_m3)


@handles(Lapse)
def lapse(act: Act, event: Lapse) -> None:
    state, project = act.state, named_project(act.state, event.project)
    monitoring = monitoring_of(state, project)
    if monitoring.lapsed_at is not None:
        raise refusal("already_lapsed", f"Entry {monitoring.lapsed_at} lapsed them.", "Nothing is needed.", "project")
    day, issues = min(act.date, act.recorded[:10]), issues_of(state, project.key)
    ended, is_last = ended_through(state, project.key, day), has_ended(monitoring, day)
    if not is_last and ended <= issues.lapsed_through:
        next_end = next((each.ends_on for each in issues.issues if each.ends_on > day), None)
        when = f"ends on {next_end}" if next_end else "has not begun"
        message = f"The monitoring of {project.name} {when} (§2.7)."
        raise refusal("still_monitored", message, "Credits lapse only when it has ended.", "date")
    if is_last and monitoring.unsettled_since:
        # No verifier has confirmed an accident, so the pool pays nothing.
        project, _ = settle(act, project, project.owed, use_pool=False, is_final=True)
    held = [
        block for holder in book_of(state, project.key).holders for block in blocks_held(state, holder, project.key)
    ]
    move(act, "lapse", [block for block in held if block.last <= ended])
    state.put(replace(issues, lapsed_through=ended))
    if is_last:
        state.put(replace(monitoring_of(state, project), lapsed_at=act.index))
        project = with_share_released(state, project)
    state.put(linked_project(act, project))
