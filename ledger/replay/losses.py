"""What lost timber does to a project's credits, and how that is undone when its report was wrong."""

from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ONE, ZERO
from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.verifications import Reversal
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.debts import change_debt, outstanding
from cerna.ledger.replay.incidents import Incident, open_incidents, repeated_entry
from cerna.ledger.replay.issuance import backing_of, figures_changed, open_settlement, vouched_for
from cerna.ledger.replay.issues import ended_through, released_share
from cerna.ledger.replay.lookups import named_step
from cerna.ledger.replay.monitoring import answers_for, has_ended, monitoring_of
from cerna.ledger.replay.pool import refund, with_share_restored
from cerna.ledger.replay.records import Project, index_key
from cerna.ledger.replay.settlement import settle
from cerna.ledger.replay.state import State
from cerna.ledger.revisions import Rule

_CAUSES_OF_LOSSES = ("accident", "intentional")


def require_monitored(act: Act, project: Project, date: str) -> None:
    monitoring = monitoring_of(act.state, project)
    if has_ended(monitoring, date) or monitoring.lapsed_at is not None:
        message = f"The carbon of {project.name} has counted as released since {monitoring.ends_on} (§2.7)."
        raise refusal("monitoring_ended", message, "Nothing needs reporting.", "date")


def require_possible(act: Act, project: Project, event: Reversal, date: str) -> None:
    require_monitored(act, project, date)
    named_m3: dict[int, Decimal] = {}
    for loss in event.losses:
        step = named_step(act.state, loss.entry, "losses")
        if step.installed is None or step.installed.project != project.key:
            message = f"Entry {loss.entry} is not an installation in {project.name}."
            raise refusal("unknown_entry", message, "`cerna credits` lists them.", "losses")
        if date < step.date:
            raise refusal("date_order", f"Entry {loss.entry} was installed later.", "Check the date.", "date")
        standing_m3 = step.installed.volume_m3 - step.reversed_m3 - named_m3.get(loss.entry, 0)
        if loss.volume_m3 > standing_m3:
            message = f"Only {plain(standing_m3)} m³ of entry {loss.entry} still stand."
            raise refusal("overdraw", message, "State no more than that.", "losses")
        named_m3[loss.entry] = named_m3.get(loss.entry, 0) + loss.volume_m3


def lose(state: State, entry: int, volume_m3: Decimal) -> None:
    """Takes a volume of an installation out of the balance. One below zero puts it back."""
    step = named_step(state, entry, "losses")
    state.put(replace(step, reversed_m3=step.reversed_m3 + volume_m3))


def _released_share(state: State, project: Project, incident: Incident) -> Decimal | None:
    """The part of the verified volume lost whose credits had served their time, or None if none was verified."""
    vouched = vouched_for(state, project)
    lost_m3 = released_m3 = ZERO
    for entry, volume_m3 in incident.losses:
        if index_key(entry) in vouched:
            lost_m3 += Decimal(volume_m3)
            released_m3 += Decimal(volume_m3) * released_share(state, project.key, index_key(entry), incident.date)
    return released_m3 / lost_m3 if lost_m3 else None


def apply_loss(act: Act, incident: Incident) -> None:
    """Takes the timber out of its project's balance, and saves the incident with what is owed for it."""
    state = act.state
    project = state.need(Project, incident.project)
    for entry, volume_m3 in incident.losses:
        lose(state, entry, Decimal(volume_m3))
    cause = "intentional" if incident.intentional else "accident"
    share = _released_share(state, project, incident)
    released = 0
    backs_credits = share is not None and share < ONE
    if backs_credits:
        open_settlement(act, project, cause)
    if share:
        unbacked = answers_for(state, project) - project.owed - backing_of(state, project).credits
        released = int(share * max(0, unbacked))
        monitoring = monitoring_of(state, project)
        state.put(replace(monitoring, released=monitoring.released + released))
    figures_changed(act, project, cause)
    owed = state.need(Project, project.key).owed - project.owed
    # Only what is owed can be paid twice.
    repeats = repeated_entry(state, project, incident) if backs_credits and act.follows(Rule.AFTER_ISSUE) else None
    ruled_at = incident.ruled_at if repeats == incident.repeats else None
    state.put(replace(incident, owed=owed, released=released, repeats=repeats, ruled_at=ruled_at))
    monitoring = monitoring_of(state, project)
    reversals = tuple(sorted({*monitoring.reversals, incident.entry}))
    open_reversals = tuple(sorted({*monitoring.open_reversals, incident.entry}))
    state.put(replace(monitoring, reversals=reversals, open_reversals=open_reversals))


def undo_loss(act: Act, incident: Incident) -> None:
    """Puts the timber back, and returns what the pool paid or the promoter still owes for it."""
    state = act.state
    project = state.need(Project, incident.project)
    for entry, volume_m3 in incident.losses:
        lose(state, entry, -Decimal(volume_m3))
    forgiven = min(incident.as_debt, outstanding(state, project))
    change_debt(state, project.promoter, project.key, -forgiven, act.recorded[:10])
    refund(state, incident.from_pool)
    made_good = project.made_good - forgiven - incident.from_pool
    state.put(replace(project, made_good=made_good))
    monitoring = monitoring_of(state, project)
    still_open = tuple(entry for entry in monitoring.open_reversals if entry != incident.entry)
    state.put(replace(monitoring, open_reversals=still_open, released=monitoring.released - incident.released))


def restate_loss(act: Act, incident: Incident) -> None:
    """Puts in the new version of an incident that was undone, and works out afresh what each open one owes."""
    state = act.state
    others = open_incidents(state, state.need(Project, incident.project))
    for other in others:
        undo_loss(act, other)
    state.put(replace(incident, owed=0, released=0, from_pool=0, as_debt=0))
    project = state.need(Project, incident.project)
    monitoring = monitoring_of(state, project)
    causes = tuple(cause for cause in monitoring.causes if cause not in _CAUSES_OF_LOSSES)
    state.put(replace(monitoring, owed_by_accident=0, causes=causes))
    if project.verified_at is not None:
        project = with_share_restored(state, project, backing_of(state, project).pool_t)
    figures_changed(act, replace(project, owed=0))
    for each in sorted([*others, incident], key=lambda each: each.entry):
        if not each.voided:
            apply_loss(act, each)
    if not (monitoring := monitoring_of(state, project)).causes:
        state.put(replace(monitoring, unsettled_since=None))


def lose_project(act: Act, project: Project, ground: str) -> Project:
    """The registry's cancellation: a whole intentional reversal, settled at once and without the pool."""
    state, monitoring = act.state, monitoring_of(act.state, project)
    if has_ended(monitoring, act.recorded[:10]):
        message = f"The monitoring of {project.name} ended on {monitoring.ends_on}, so nothing is owed (§2.7)."
        raise refusal("monitoring_ended", message, "Log its `lapse` instead.", "ground")
    # Only the credits of issues that are still monitored can be owed.
    served = answers_for(state, project) - (project.issued - ended_through(state, project.key, act.recorded[:10]))
    released = max(0, min(served, answers_for(state, project) - project.owed))
    state.put(replace(monitoring, cancelled_for=ground, released=monitoring.released + released))
    figures_changed(act, project, "cancellation")
    project = state.need(Project, project.key)
    return settle(act, project, project.owed, use_pool=False, is_final=True)[0]
