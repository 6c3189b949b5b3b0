"""Corrections, and evidence that arrives after its event."""

from collections import defaultdict

from msgspec.structs import replace

from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.corrections import Correction, LateEvidence
from cerna.ledger.events.types.timber import Installation
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles
from cerna.ledger.replay.amendments import amended, require_author, require_room, target_of
from cerna.ledger.replay.consents import on_behalf, require_independent_consent
from cerna.ledger.replay.downstream import shared_again
from cerna.ledger.replay.freed import hold_freed_volume
from cerna.ledger.replay.handlers.gtins import claim_gtin
from cerna.ledger.replay.issuance import figures_changed
from cerna.ledger.replay.journal import file_step
from cerna.ledger.replay.likeness import file_marks
from cerna.ledger.replay.lineage import lineage
from cerna.ledger.replay.lookups import named_batch, named_project, step_at
from cerna.ledger.replay.mending import mend, mendable_at
from cerna.ledger.replay.projects import add_installation, linked_project
from cerna.ledger.replay.rebalance import rebalance, recalculate_from
from cerna.ledger.replay.records import Batch, Notice, Project, Step, index_key
from cerna.ledger.replay.rework import event_of
from cerna.ledger.replay.steps import require_unused_code
from cerna.ledger.replay.stock import linked, made

MAX_BATCHES_PER_NOTICE = 20


@handles(Correction)
def correction(act: Act, event: Correction) -> None:
    if mendable := mendable_at(act.state, event.entry, act.basis.revision):
        mend(act, event, mendable)
    else:
        _correct_timber(act, event)


def _correct_timber(signed: Act, event: Correction) -> None:
    target = target_of(signed, event)
    old = None if event.action == "insert" else target
    act = on_behalf(signed, target.index, target.holder, *([old.author] if old else []))
    step = amended(act, event, target)
    if act is not signed and not (old or step.takes):
        message = "The registry cannot bring in new timber for a party that has ceased."
        raise refusal("not_holder", message, "Correct the events that it logged.", "entry")
    if event.event:
        _require_fits_the_books(act, step, old)
    act.state.put(step)
    file_step(act.state, step)

    batches = {code: _batch_naming(act, code, step) for code in [*(old.batches if old else ()), *step.batches]}
    for batch in batches.values():
        act.state.put(batch)
    rewired = [index for batch in batches.values() for index in rebalance(act, batch, step.index)]
    reshared = shared_again(act, step, old or step)
    disturbed = recalculate_from(act, [step.index, *rewired, *reshared], step.index)
    file_marks(act.state, step_at(act.state, step.index), old)
    projects = _refile_installation(act, old, step_at(act.state, step.index))
    for each in disturbed:
        if each.installed and each.installed.project not in projects:
            projects[each.installed.project] = act.state.need(Project, each.installed.project)
    if old:
        hold_freed_volume(act, old, step_at(act.state, step.index), disturbed, list(projects.values()))
    require_independent_consent(act, projects.values())
    for project in projects.values():
        figures_changed(act, project)
    now = act.state.need_all(Batch, sorted({*batches, *(each.batch for each in disturbed)}))
    # Whoever held a batch before is told too: the correction may have taken it away.
    _tell_holders(signed, event, [*now, *batches.values()], list(projects.values()))


def _require_fits_the_books(act: Act, step: Step, old: Step | None) -> None:
    event = event_of(step)
    claim_gtin(act, event)
    if step.creates and not (old and old.creates and old.batch == step.batch):
        require_unused_code(act, step.batch, "batch")
    for take in step.takes:
        named_batch(act.state, take.batch, "from" if step.creates else "lot")
    if step.reversed_m3 and not (
        isinstance(event, Installation)
        and event.volume_m3 >= step.reversed_m3
        and old
        and event.project == old.data["project"]
    ):
        message = f"{plain(step.reversed_m3)} m³ of this installation have been reversed."
        raise refusal("reversed", message, "It must keep its project and at least that volume.", "volume_m3")


def _batch_naming(act: Act, code: str, step: Step) -> Batch:
    """The batch with this entry on its chain and `step` among its steps."""
    batch = act.state.get(Batch, code)
    if batch is None:
        act.chains[code] = None
        return made(step, act.index)
    return linked(act, batch, None if step.index in batch.steps else step.index)


def _refile_installation(act: Act, old: Step | None, step: Step) -> dict[str, Project]:
    """The projects that the corrected event left, joined or stays in."""
    before = old.installed.project if old and old.installed else None
    after = step.installed.project if step.installed and not step.voided else None
    projects = {}
    if before:
        if step.voided and step.reversed_m3:
            raise refusal("reversed", "A reversed installation cannot be voided.", "Its emissions stay.", "entry")
        project = linked_project(act, act.state.need(Project, before))
        kept = tuple(index for index in project.installations if index != step.index or before == after)
        projects[before] = replace(project, installations=kept)
    if after and after != before:
        projects[after] = add_installation(act, after, step.index)
    return projects


def _tell_holders(act: Act, event: Correction, changed: list[Batch], projects: list[Project]) -> None:
    held: dict[str, list[str]] = defaultdict(list, {project.promoter: [] for project in projects})
    for code, holder in sorted({(batch.key, batch.holder) for batch in changed}):
        held[holder].append(code)
    held.pop(act.author.key, None)
    for party, batches in held.items():
        listed = tuple(batches[:MAX_BATCHES_PER_NOTICE])
        key = f"{index_key(act.index)}:{party}"
        act.state.put(Notice(key, party, act.index, event.entry, act.author.key, event.reason, listed))


@handles(LateEvidence)
def late_evidence(act: Act, event: LateEvidence) -> None:
    step = target_of(act, event)
    require_room(step, len(step.late_evidence), "late evidence files")
    if event.project is None:
        require_author(act, step)
    else:
        project = named_project(act.state, event.project)
        if project.promoter != act.author.key or step not in lineage(act.state, project.installations):
            message = f"Entry {step.index} is not behind a project of yours called {project.name}."
            raise refusal("not_author", message, "Ask its author to add the evidence.", "project")
        act.state.put(linked_project(act, project))
    act.state.put(replace(step, late_evidence=(*step.late_evidence, *event.evidence)))
    act.state.put(linked(act, act.state.need(Batch, step.batch)))
