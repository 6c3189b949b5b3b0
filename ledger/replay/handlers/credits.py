"""Verifications, which issue credits, and reversals, which take them back."""

from msgspec.structs import replace

from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.projects import Reversal, Verification
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.act import Act, handles
from cerna.ledger.replay.eligibility import blockers
from cerna.ledger.replay.handlers.projects import require_promoter
from cerna.ledger.replay.issuance import figures_changed
from cerna.ledger.replay.lineage import lineage
from cerna.ledger.replay.lookups import named_project, named_step
from cerna.ledger.replay.projects import balance_of, linked_project
from cerna.ledger.replay.records import Project


def _require_independent(act: Act, project: Project) -> None:
    steps = lineage(act.state, project.installations)
    if act.author.key == project.promoter or any(act.author.key in (step.author, step.holder) for step in steps):
        message = f"{act.author.name} promotes or supplied {project.name}."
        raise refusal("not_independent", message, "Another verifier must verify it.", "project")


@handles(Verification)
def verification(act: Act, event: Verification) -> None:
    project = named_project(act.state, event.project)
    _require_independent(act, project)
    again = "Examine the current log, and sign again."
    if not project.changed_at < event.log_size <= act.index:
        message = f"{project.name} last changed at entry {project.changed_at}, and the log has {act.index} entries."
        raise refusal("stale_verification", message, again, "log_size")
    balance = balance_of(act.state, project)
    if (event.net_t, event.credits) != (balance.net_t, balance.credits):
        message = f"The ledger gives {balance.net_t} t and {balance.credits} credits, not the figures stated."
        raise refusal("stale_verification", message, again, "credits")
    project = linked_project(act, project)
    if event.result == "conforming":
        if problems := blockers(act.state, project):
            raise RefusedError(problems)
        issued = project.made_good + balance.credits  # so a second verification issues only the difference
        project = replace(project, issued=issued, pool_t=balance.pool_t, verified_at=act.index)
    act.state.put(project)


@handles(Reversal)
def reversal(act: Act, event: Reversal) -> None:
    project = named_project(act.state, event.project)
    if "verifier" not in act.author.roles and "registry" not in act.author.roles:
        require_promoter(act, project)
    for loss in event.losses:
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
        act.state.put(replace(step, reversed_m3=step.reversed_m3 + loss.volume_m3))
    figures_changed(act, linked_project(act, project))
