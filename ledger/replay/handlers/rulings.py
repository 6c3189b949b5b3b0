"""A verifier accepts a record that is in doubt, or leaves it out."""

from cerna.ledger.events.types.rulings import Ruling
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles, shapes_figures
from cerna.ledger.replay.doubts import doubts_of
from cerna.ledger.replay.issuance import figures_changed
from cerna.ledger.replay.projects import linked_project, live_project
from cerna.ledger.replay.records import Project
from cerna.ledger.replay.rulings import RULING_EFFECTS, Doubt, Ruled, Rulings, rulings_of
from cerna.ledger.replay.verifications import is_independent, require_accredited

MAX_NAMES_LISTED = 10


@handles(Ruling)
def ruling(act: Act, event: Ruling) -> None:
    project = live_project(act.state, event.project)
    if not is_independent(act.state, act.author, project):
        message = f"{act.author.name} promotes or supplied {project.name}, or holds its credits (§2.2)."
        raise refusal("not_independent", message, "Another verifier must rule on it.", "project")
    require_accredited(act)
    doubt = _named_doubt(act, project, event.doubt)
    if not max((doubt.stated_at, *doubt.others)) < event.log_size <= act.index:
        message = f"The records behind {doubt.name} are not those of a log of {event.log_size} entries."
        raise refusal("stale_ruling", message, "Examine the current log, and sign again.", "log_size")
    _record(act, event, doubt)
    figures_changed(act, linked_project(act, act.state.need(Project, project.key)))


@shapes_figures(Ruling)
def take_ruling_as_signed(act: Act, event: Ruling) -> None:
    """A bundle lacks the other record, so the doubt is known only by its name."""
    code, _, entry = event.doubt.partition("-")
    if act.state.get(Project, event.project):
        _record(act, event, Doubt(code, int(entry), int(entry)))


def _named_doubt(act: Act, project: Project, name: str) -> Doubt:
    doubts = {doubt.name: doubt for doubt, _ in doubts_of(act.state, project)}
    if name not in doubts:
        names = ", ".join(list(doubts)[:MAX_NAMES_LISTED])
        remedy = f"Name one that `cerna checklist` lists: {names}." if names else "It has none to rule on."
        raise refusal("unknown_doubt", f"{project.name} has no doubt called {name}.", remedy, "doubt")
    return doubts[name]


def _record(act: Act, event: Ruling, doubt: Doubt) -> None:
    ruled = Ruled(doubt, act.index, act.date, act.author.key, act.author.name, event.decision, event.reason)
    act.state.put(Rulings(event.project, rulings_of(act.state, event.project) | {doubt.name: ruled}))
    if effect := RULING_EFFECTS.get(doubt.code):
        effect(act, act.state.need(Project, event.project), ruled)
