"""What some rows would do to each project, before anyone signs them."""

from collections.abc import Sequence

from cerna.ledger.drafting.planner import Planner
from cerna.ledger.drafting.rows import Log, Options, Row
from cerna.ledger.replay.records import Party, Project
from cerna.ledger.views.rules import ProjectEffect, project_effect, project_standing


def preview(log: Log, author: Party, now: str, rows: Sequence[Row]) -> list[ProjectEffect]:
    """Changes `log.state` as the rows would, so that state must be thrown away afterwards."""
    state = log.state
    live = [project for project in state.scan(Project) if project.status != "cancelled"]
    live.sort(key=lambda project: project.entries[0])
    before = [project_standing(state, project) for project in live]
    Planner(log, author, now, Options(known_by_content=False)).plan(rows)
    return [project_effect(state, state.need(Project, each.key), then) for each, then in zip(live, before, strict=True)]
