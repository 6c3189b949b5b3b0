"""Volume that a correction takes from under issued credits earns none elsewhere until those are settled."""

from collections.abc import Iterator

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.codes import folded
from cerna.ledger.events.types.declarations import bare_tax_id
from cerna.ledger.problems import Problem
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.issuance import open_settlement, vouched_for
from cerna.ledger.replay.monitoring import monitoring_of
from cerna.ledger.replay.records import Batch, Project, Step
from cerna.ledger.replay.state import Record, State


class Freed(Record, frozen=True):
    """By batch code, or by an origin's own lot. Timber in a batch is all alike, so all drawn from it later waits."""

    KIND = "freed"

    corrections: dict[str, int]  # project → the entry that freed its timber


def _sources(step: Step) -> list[str]:
    """What a step draws on. For an origin that is its maker's lot, which stays the same if it is entered again."""
    if step.takes:
        return [take.batch for take in step.takes]
    maker = bare_tax_id(step.data["supplier_tax_id"]) if "supplier_tax_id" in step.data else step.holder
    return [f"{maker}:{folded(step.data.get('supplier_lot', step.data['lot']))}"]


def _unsettled(state: State, source: str) -> dict[str, int]:
    freed = state.get(Freed, source)
    return {
        code: entry
        for code, entry in (freed.corrections.items() if freed else ())
        if monitoring_of(state, state.need(Project, code)).settled_at < entry
    }


def _frees_volume(old: Step, new: Step) -> bool:
    if new.voided or (old.installed and old.installed.project) != (new.installed and new.installed.project):
        return True
    # Under another code or another supplier's lot, the same timber would escape its mark.
    if old.batch != new.batch or ("supplier_lot" in old.data and _sources(old) != _sources(new)):
        return True
    taken_m3 = {take.batch: take.volume_m3 for take in new.takes}
    return any(taken_m3.get(take.batch, ZERO) < take.volume_m3 for take in old.takes)


def hold_freed_volume(act: Act, old: Step, new: Step, disturbed: list[Step], projects: list[Project]) -> None:
    if not _frees_volume(old, new):
        return
    state, touched = act.state, {old.key, *(step.key for step in disturbed)}
    # A cancelled project backs no credits, and could never be settled.
    live = [project for project in projects if project.status != "cancelled"]
    verified = [project for project in live if not touched.isdisjoint(vouched_for(state, project))]
    for project in verified:
        open_settlement(act, project)
    # Undoing the step that made a batch hands what was freed in it back to that batch's sources.
    waiting = (_unsettled(state, old.batch) if old.creates else {}) | {project.key: act.index for project in verified}
    for source in {*old.batches, *_sources(old), *(() if new.takes else _sources(new))} if waiting else ():
        state.put(Freed(source, waiting | _unsettled(state, source)))


def freed_elsewhere(state: State, project: Project, steps: list[Step]) -> Iterator[Problem]:
    """A project's own freed volume is no obstacle: the verification that counts it again also settles it."""
    state.prefetch(Freed, [source for step in steps for source in _sources(step)])
    for step in steps:
        written_at = max((step.index, *step.corrections))
        waiting = {
            code: entry
            for source in _sources(step)
            for code, entry in _unsettled(state, source).items()
            if code != project.key and entry <= written_at
        }
        for code, entry in sorted(waiting.items()):
            lot, other = state.need(Batch, step.batch).lot, state.need(Project, code).name
            message = (
                f"Entry {step.index} (lot {lot}) uses timber that entry {entry} freed from {other}'s credits (§2.7)."
            )
            remedy = f"An extraordinary verification of {other} must settle it first."
            values = {"entry": str(step.index), "lot": lot, "other_entry": str(entry), "project": other}
            yield Problem("freed_volume", message, remedy, values=values)
