"""The doubts of one project, and those that stand in the way of its credits."""

from collections.abc import Iterator

from cerna.ledger.discovery import load_modules
from cerna.ledger.problems import Problem
from cerna.ledger.replay.basis import settings_of
from cerna.ledger.replay.projects import counting_installations, project_lineage
from cerna.ledger.replay.records import Project, Step
from cerna.ledger.replay.rulings import DOUBT_MESSAGES, DOUBT_SOURCES, Doubt, Ruled, ruling_on, rulings_of
from cerna.ledger.replay.state import State
from cerna.ledger.revisions import Rule

load_modules("cerna.ledger.replay.doubt_sources")


def doubts_of(state: State, project: Project, steps: list[Step] | None = None) -> list[tuple[Doubt, Ruled | None]]:
    """Each with its ruling, the open ones first. `steps` spares finding those behind the timber that counts."""
    if not Rule.DOUBTS.holds_in(settings_of(state).revision):
        return []
    if steps is None:
        steps = project_lineage(state, project, counting_installations(state, project))
    found = {name: ruled.doubt for name, ruled in rulings_of(state, project.key).items() if not ruled.accepts}
    found |= {doubt.name: doubt for source in DOUBT_SOURCES for doubt in source(state, project, steps)}
    paired = [(doubt, ruling_on(state, project, doubt)) for doubt in found.values()]
    return sorted(paired, key=lambda pair: (pair[1] is not None, pair[0].entry, pair[0].code))


def standing_rulings(state: State, project: Project) -> tuple[Ruled, ...]:
    if not rulings_of(state, project.key):
        return ()
    return tuple(ruled for _, ruled in doubts_of(state, project) if ruled)


def open_doubts(state: State, project: Project, steps: list[Step]) -> Iterator[Problem]:
    for doubt, ruled in doubts_of(state, project, steps):
        if ruled is None:
            message = f"Entry {doubt.entry} is in doubt. {DOUBT_MESSAGES[doubt.code]}"
            remedy = (
                f"A verifier rules on it: `cerna log ruling --project {project.key} --doubt {doubt.name} "
                "--decision accept|leave_out --reason TEXT`."
            )
            yield Problem("open_doubt", message, remedy, values={"entry": str(doubt.entry), "doubt": doubt.name})
