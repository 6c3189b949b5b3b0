"""The checklist with what only its files show: plots that overlap, and files that are empty.

The replay never reads an attachment, so these stop nothing by themselves. The verifier weighs them.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from cerna.ledger.log.checkpoint import read_checkpoint
from cerna.ledger.problems import Problem, RefusedError
from cerna.ledger.replay.likeness import plot_marks, steps_marked
from cerna.ledger.replay.projects import counting_installations, project_lineage
from cerna.ledger.replay.records import Batch, Project, Step
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.store.sql import rows_among
from cerna.ledger.views.access import OPERATOR, Reader
from cerna.ledger.views.checklist import ChecklistView, checklist_view
from cerna.ledger.views.figures import problem_view

if TYPE_CHECKING:
    from cerna.ledger.formats.trade.overlaps import Land

# The same ground is honestly felled again, but not within a few years.
YEARS_COMPARED = range(-2, 3)
MAX_OVERLAPS_LISTED = 200

_EMPTY = "SELECT digest, entry FROM attachments WHERE length(content) = 0 AND digest"


def full_checklist(
    snapshot: Snapshot, project: Project, kind: str | None = None, reader: Reader = OPERATOR
) -> ChecklistView:
    root = read_checkpoint(snapshot.checkpoint()).root
    view = checklist_view(snapshot.state, project, snapshot.size, kind, root, reader)
    steps = project_lineage(snapshot.state, project, counting_installations(snapshot.state, project))
    found = [*_overlapping_plots(snapshot, steps), *_empty_files(snapshot, view)]
    view["cautions"] += [problem_view(problem) for problem in found]
    return view


def _land_of(snapshot: Snapshot, harvest: Step) -> "Land":
    from cerna.ledger.formats.trade.overlaps import land_of  # it loads GEOS and PROJ
    from cerna.ledger.formats.trade.plots import plot_features

    features = []
    for digest in filter(None, map(harvest.data.get, ("plots", "published_plots"))):
        try:
            features += plot_features(stored.attachment.content) if (stored := snapshot.attachment(digest)) else []
        except RefusedError:
            continue
    return land_of(features)


def _overlapping_plots(snapshot: Snapshot, steps: list[Step]) -> Iterator[Problem]:
    own = {step.index: (step, _land_of(snapshot, step)) for step in steps if plot_marks(step)}
    marks = {mark for step, _ in own.values() for away in YEARS_COMPARED for mark in plot_marks(step, away)}
    listed = 0
    for other in steps_marked(snapshot.state, marks):
        rivals = [
            (step, land)
            for step, land in own.values()
            if step.holder != other.holder
            and int(other.date[:4]) - int(step.date[:4]) in YEARS_COMPARED
            and not (other.index in own and other.index > step.index)
        ]
        if not rivals:
            continue
        others_land = own[other.index][1] if other.index in own else _land_of(snapshot, other)
        for step in (step for step, land in rivals if land.overlaps(others_land)):
            lot = snapshot.state.need(Batch, step.batch).lot
            message = f"The plots of entry {step.index} (lot {lot}) overlap another party's, in entry {other.index}."
            values = {"entry": str(step.index), "lot": lot, "other_entry": str(other.index)}
            remedy = "The verifier checks that they are two fellings (§2.7)."
            yield Problem("plots_overlap", message, remedy, "plots", values=values)
            listed += 1
            if listed == MAX_OVERLAPS_LISTED:
                return


def _empty_files(snapshot: Snapshot, view: ChecklistView) -> Iterator[Problem]:
    """Revision 1 took them in."""
    answers = (each for group in view["findings"] if group["serious"] for each in group["occurrences"])
    digests = {digest for each in view["items"] for digest in each["evidence"]}
    digests.update(view["dnsh_evidence"], *(each["evidence"] for each in answers))
    empty = dict(sorted(rows_among(snapshot.connection, _EMPTY, sorted(digests))))
    for digest, entry in empty.items():
        message = f"The file {digest[:12]}… of entry {entry} is empty, so it shows nothing."
        yield Problem("empty_evidence", message, "Its author attaches the real one.", values={"file_entry": str(entry)})
