"""The two ways that stored carbon ends: it is lost, or its monitoring runs out."""

from msgspec.structs import replace

from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.registry import Lapse
from cerna.ledger.events.types.verifications import Loss, Reversal
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles, shapes_figures
from cerna.ledger.replay.issuance import figures_changed, open_settlement, settle, vouched_for
from cerna.ledger.replay.lookups import named_project, named_step
from cerna.ledger.replay.monitoring import has_ended, monitoring_of
from cerna.ledger.replay.pool import with_share_released
from cerna.ledger.replay.projects import linked_project, live_project, require_promoter
from cerna.ledger.replay.records import Project, index_key
from cerna.ledger.replay.registry import blocks_held, book_of, move
from cerna.ledger.replay.verifications import Incident, require_accredited


@handles(Reversal)
def reversal(act: Act, event: Reversal) -> None:
    state, project = act.state, live_project(act.state, event.project)
    if act.author.key != project.promoter and "registry" not in act.author.roles:
        require_accredited(act) if "verifier" in act.author.roles else require_promoter(act, project)
    monitoring = monitoring_of(state, project)
    if has_ended(monitoring, act.date) or monitoring.lapsed_at is not None:
        message = f"The carbon of {project.name} has counted as released since {monitoring.ends_on} (§2.7)."
        raise refusal("monitoring_ended", message, "Nothing needs reporting.", "date")
    for loss in event.losses:
        _require_standing(act, project, loss)
        _lose(act, loss)
    if any(index_key(loss.entry) in vouched_for(state, project) for loss in event.losses):
        open_settlement(act, project)
    figures_changed(act, linked_project(act, project), by_accident=not event.intentional)
    owed = state.need(Project, project.key).owed - project.owed
    losses = tuple((loss.entry, plain(loss.volume_m3)) for loss in event.losses)
    facts = (act.index, project.key, act.author.key, act.date, event.cause, event.intentional)
    state.put(Incident(index_key(act.index), *facts, losses, owed))


def _require_standing(act: Act, project: Project, loss: Loss) -> None:
    step = named_step(act.state, loss.entry, "losses")
    if step.installed is None or step.installed.project != project.key:
        message = f"Entry {loss.entry} is not an installation in {project.name}."
        raise refusal("unknown_entry", message, "`cerna credits` lists them.", "losses")
    if act.date < step.date:
        raise refusal("date_order", f"Entry {loss.entry} was installed later.", "Check the date.", "date")
    standing_m3 = step.installed.volume_m3 - step.reversed_m3
    if loss.volume_m3 > standing_m3:
        message = f"Only {plain(standing_m3)} m³ of entry {loss.entry} still stand."
        raise refusal("overdraw", message, "State no more than that.", "losses")


def _lose(act: Act, loss: Loss) -> None:
    step = named_step(act.state, loss.entry, "losses")
    act.state.put(replace(step, reversed_m3=step.reversed_m3 + loss.volume_m3))


@shapes_figures(Reversal)
def lose_all(act: Act, event: Reversal) -> None:
    for loss in event.losses:
        _lose(act, loss)


@handles(Lapse)
def lapse(act: Act, event: Lapse) -> None:
    state, project = act.state, named_project(act.state, event.project)
    monitoring = monitoring_of(state, project)
    if monitoring.lapsed_at is not None:
        raise refusal("already_lapsed", f"Entry {monitoring.lapsed_at} lapsed them.", "Nothing is needed.", "project")
    if not has_ended(monitoring, min(act.date, act.recorded[:10])):
        when = f"ends on {monitoring.ends_on}" if monitoring.ends_on else "has not begun"
        message = f"The monitoring of {project.name} {when} (§2.7)."
        raise refusal("still_monitored", message, "Credits lapse only when it has ended.", "date")
    if monitoring.unsettled_since:
        # No verifier has confirmed an accident, so the pool pays nothing.
        project, _ = settle(act, project, project.owed, use_pool=False)
    holders = book_of(state, project.key).holders
    move(act, "lapse", [block for holder in holders for block in blocks_held(state, holder, project.key)])
    state.put(replace(monitoring_of(state, project), lapsed_at=act.index))
    state.put(linked_project(act, with_share_released(state, project)))
