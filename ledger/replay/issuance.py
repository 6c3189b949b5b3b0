"""Keeps the credits that stand in line with the carbon behind them."""

from msgspec.structs import replace

from cerna.ledger.replay.act import Act
from cerna.ledger.replay.projects import balance_of
from cerna.ledger.replay.records import Project


def figures_changed(act: Act, project: Project) -> None:
    """Saves a project whose figures an event has changed. Credits fall at once, and rise only by verification."""
    project = replace(project, changed_at=act.index)
    if project.issued > project.made_good:
        balance = balance_of(act.state, project)
        made_good = max(project.made_good, project.issued - balance.credits)
        project = replace(project, made_good=made_good, pool_t=min(project.pool_t, balance.pool_t))
    act.state.put(project)
