"""A project passes to a new promoter (§5.2.2)."""

from msgspec.structs import replace

from cerna.ledger.events.model import missing
from cerna.ledger.events.types.lifetime import Succession
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.act import Act, handles
from cerna.ledger.replay.debts import change_debt, debt_of, outstanding
from cerna.ledger.replay.lookups import named_party, named_project
from cerna.ledger.replay.names import codes_named
from cerna.ledger.replay.projects import linked_project
from cerna.ledger.replay.promoters import Handover, Promoters, promoters_of
from cerna.ledger.replay.records import Party, Project
from cerna.ledger.replay.registry import Portfolio, blocks_held, move, portfolio_of, shared_out, spare_credits

# These describe the former promoter, and would be untrue of its successor.
_PROMOTERS_OWN_DETAILS = ("public_contact", "contact_office", "contact_phone", "private")


@handles(Succession, stands_alone=True)
def succession(act: Act, event: Succession) -> None:
    project = named_project(act.state, event.project)
    successor = named_party(act.state, event.to, "to")
    promoters = promoters_of(act.state, project.key)
    if "promoter" not in successor.roles:
        raise refusal("wrong_role", f"{successor.name} is not a promoter.", "Ask the registry for that role.", "to")
    if successor.key == project.promoter and not (promoters.offered_to and act.author.key == project.promoter):
        raise refusal("bad_value", f"{successor.name} already promotes it.", "Name the new promoter.", "to")
    if act.author.key == project.promoter:
        act.state.put(replace(promoters, offered_to=None if successor.key == project.promoter else successor.key))
        act.state.put(linked_project(act, project))
    elif act.author.key == successor.key == promoters.offered_to:
        _require_credits_free(act, project)
        _hand_over(act, project, successor, by_registry=False)
    elif "registry" in act.author.roles:
        if not event.evidence:
            raise RefusedError([missing("evidence", "The registry shows why the project passes on (§5.2.2).")])
        _hand_over(act, project, successor, by_registry=True)
    else:
        promoter = act.state.need(Party, project.promoter).name
        message = f"{promoter} has not offered {project.name} to {act.author.name} (§5.2.2)."
        remedy = f"{promoter} signs the same `succession` first, or the registry does, with evidence."
        raise refusal("not_offered", message, remedy, "project")


def _require_credits_free(act: Act, project: Project) -> None:
    """Unsold credits go with the project, so they must not be security for the promoter's other projects."""
    state = act.state
    spare = spare_credits(state, project.promoter, act.recorded[:10])
    if spare.get(project.key, 0) <= 0:
        return
    name = state.need(Party, project.promoter).name
    if debt_of(state, project.promoter) > outstanding(state, project):
        message = f"{name} is in debt for another project, so its unsold credits cannot pass on (§5.3.5)."
        raise refusal("in_debt", message, "It pays the debt first, in a `repayment` event.", "project")
    if shared_out(sum(-credits for credits in spare.values() if credits < 0), spare)[project.key]:
        message = f"Its unsold credits are frozen for a loss in another project of {name} (§5.3.5)."
        raise refusal("reversal_unsettled", message, "An extraordinary verification settles that first.", "project")


def _hand_over(act: Act, project: Project, successor: Party, *, by_registry: bool) -> None:
    state, former = act.state, project.promoter
    if any(
        each.promoter == successor.key for each in state.need_all(Project, codes_named(state, "project", project.name))
    ):
        message = f"{successor.name} already has a project called {project.name}."
        raise refusal("name_taken", message, "It renames its own first, in a `project` event.", "to")
    move(act, "succession", blocks_held(state, former, project.key), successor.key)
    debt = outstanding(state, project)
    change_debt(state, former, project.key, -debt, act.recorded[:10])
    change_debt(state, successor.key, project.key, debt, act.recorded[:10])
    if project.key in (portfolio := portfolio_of(state, former)):
        state.put(Portfolio(former, tuple(code for code in portfolio if code != project.key)))
        state.put(Portfolio(successor.key, (*portfolio_of(state, successor.key), project.key)))
    handover = Handover(act.index, act.date, former, successor.key, by_registry)
    state.put(Promoters(project.key, (*promoters_of(state, project.key).handovers, handover)))
    details = {name: value for name, value in project.details.items() if name not in _PROMOTERS_OWN_DETAILS}
    state.put(replace(linked_project(act, project), promoter=successor.key, details=details, changed_at=act.index))
