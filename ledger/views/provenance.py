"""Every event behind a project's installations, each with its own working."""

from cerna.ledger.problems import refusal
from cerna.ledger.replay.projects import project_lineage
from cerna.ledger.replay.records import Batch, Project
from cerna.ledger.replay.state import State
from cerna.ledger.views.access import Reader
from cerna.ledger.views.batches import EventView, LeafReader, event_view
from cerna.ledger.views.explanation import FactorView, TermView, explain_steps
from cerna.ledger.views.figures import PerCubicMetre

MAX_EVENTS_SHOWN = 10_000


class WorkedEvent(EventView):
    terms: list[TermView]
    factors: list[FactorView]
    per_m3: PerCubicMetre  # of the timber that came out of the event


def provenance_view(state: State, project: Project, read_leaves: LeafReader, reader: Reader) -> list[WorkedEvent]:
    """In replay order, so an event comes after all that it took from."""
    steps = project_lineage(state, project)
    if len(steps) > MAX_EVENTS_SHOWN:
        message = f"More than {MAX_EVENTS_SHOWN:,} events are behind {project.name}."
        raise refusal("lineage_too_large", message, "Download its workbook or its evidence bundle.")
    state.prefetch(Batch, [step.batch for step in steps])
    return [
        {
            **event_view(state, step, None, read_leaves, reader),
            "terms": working["terms"],
            "factors": working["factors"],
            "per_m3": working["per_m3"],
        }
        for step, working in zip(steps, explain_steps(state, steps), strict=True)
    ]
