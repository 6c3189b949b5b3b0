"""Corrections, and evidence that arrives after its event."""

from collections import defaultdict

from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.carbon.timber import Timber
from cerna.ledger.events.catalogue import parse_event
from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.corrections import AboutEntry, Correction, LateEvidence, NewEvent
from cerna.ledger.events.types.timber import Delivery, Installation, TimberEvent, Transport
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles, require_not_future, require_role
from cerna.ledger.replay.freed import hold_freed_volume
from cerna.ledger.replay.handlers.gtins import claim_gtin
from cerna.ledger.replay.issuance import figures_changed
from cerna.ledger.replay.lineage import lineage
from cerna.ledger.replay.lookups import named_batch, named_project, named_step, step_at
from cerna.ledger.replay.projects import add_installation, linked_project
from cerna.ledger.replay.rebalance import rebalance, recalculate_from
from cerna.ledger.replay.records import Batch, Notice, Party, Project, Step, Take, index_key
from cerna.ledger.replay.steps import check_receiver, may_write_for, require_unused_code
from cerna.ledger.replay.stock import draws_of, linked, made, output_of

MAX_NESTED_INSERTS = 32
MAX_AMENDMENTS_PER_EVENT = 200
MAX_BATCHES_PER_NOTICE = 20

# Stand-ins until `rebalance` finds a corrected step's parents and `recalculate_from` its figures.
_NO_PARENT = -1
_NO_TIMBER = Timber((), frozenset(), ZERO, ZERO, None, None, ZERO)


def target_of(act: Act, event: AboutEntry) -> Step:
    step = named_step(act.state, event.entry, "entry")
    if step.statement_id != event.statement:
        raise refusal("unknown_entry", f"Entry {step.index} holds another statement.", "Check the index.", "statement")
    return step


def _require_room(step: Step, amendments: int, what: str) -> None:
    """Counted apart, so that a promoter's files cannot keep a supplier from correcting its figures."""
    if amendments >= MAX_AMENDMENTS_PER_EVENT:
        message = f"Entry {step.index} already has {MAX_AMENDMENTS_PER_EVENT} {what}."
        raise refusal("too_many_events", message, "No more can be added.", "entry")


def _require_author(act: Act, step: Step) -> None:
    # Once the holder has made a haulier's leg into something else, the haulier has no more say in it.
    author = step.author if step.type in (Transport.TYPE, Delivery.TYPE) else step.holder
    if act.author.key not in (author, step.holder):
        message = f"Entry {step.index} was written by {act.state.need(Party, author).name}."
        raise refusal("not_author", message, "Ask them to mend it.", "entry")


@handles(Correction)
def correction(act: Act, event: Correction) -> None:
    target = target_of(act, event)
    old = None if event.action == "insert" else target
    if old:
        _require_author(act, old)
        _require_room(old, len(old.corrections), "corrections")
        step = replace(old, corrections=(*old.corrections, act.index), voided=event.event is None)
    else:
        if len(target.order) > MAX_NESTED_INSERTS:
            raise refusal("too_many_events", "Insertions nest too deep here.", "Insert before another.", "entry")
        identity = (index_key(act.index), act.index, (*target.order, act.index), act.statement_id)
        step = Step(*identity, act.author.key, target.holder, "", "", {}, "", (), False, None, _NO_TIMBER, act.index)
        step = replace(step, corrections=(act.index,))
    if event.event:
        step = _restated(act, step, event.event, old)
    act.state.put(step)

    batches = {code: _batch_naming(act, code, step) for code in [*(old.batches if old else ()), *step.batches]}
    for batch in batches.values():
        act.state.put(batch)
    rewired = [index for batch in batches.values() for index in rebalance(act, batch, step.index)]
    disturbed = recalculate_from(act, [step.index, *rewired], step.index)
    projects = _refile_installation(act, old, step_at(act.state, step.index))
    for each in disturbed:
        if each.installed and each.installed.project not in projects:
            projects[each.installed.project] = act.state.need(Project, each.installed.project)
    if old:
        hold_freed_volume(act, old, step_at(act.state, step.index), disturbed, list(projects.values()))
    for project in projects.values():
        figures_changed(act, project)
    now = act.state.need_all(Batch, sorted({*batches, *(each.batch for each in disturbed)}))
    # Whoever held a batch before is told too: the correction may have taken it away.
    _tell_holders(act, event, [*now, *batches.values()], list(projects.values()))


def _restated(act: Act, step: Step, stated: NewEvent, old: Step | None) -> Step:
    event = parse_event(stated.type, stated.data)
    if not isinstance(event, TimberEvent):
        raise refusal("bad_value", "Only timber events can be put in.", "Log a new event instead.", "type")
    require_role(act.author, event)
    require_not_future(stated.date, act.recorded)
    check_receiver(act, event)
    claim_gtin(act, event)
    draws, creates = draws_of(event), "lot" in stated.data
    takes = tuple(Take(code, volume_m3, _NO_PARENT) for code, volume_m3 in draws)
    # A haulier whose mandate has ended may still mend a distance or a weight, but not move other timber.
    same_movement = old and (old.type, old.data.get("to"), [(take.batch, take.volume_m3) for take in old.takes]) == (
        stated.type,
        stated.data.get("to"),
        draws,
    )
    if not same_movement and not may_write_for(act, step.holder, event):
        message = f"At that point the timber was held by {act.state.need(Party, step.holder).name}."
        raise refusal("not_holder", message, "Ask them to make the correction.", "entry")
    if creates and not (old and old.creates and old.batch == event.batch):
        require_unused_code(act, event.batch, "batch")
    for code, _ in draws:
        named_batch(act.state, code, "from" if creates else "lot")
    output_m3 = output_of(event, sum([volume_m3 for _, volume_m3 in draws], ZERO))
    fields = {"type": stated.type, "date": stated.date, "data": stated.data, "batch": event.batch, "takes": takes}
    step = replace(step, **fields, creates=creates, output_m3=output_m3)
    if step.reversed_m3 and not (
        isinstance(event, Installation)
        and event.volume_m3 >= step.reversed_m3
        and old
        and event.project == old.data["project"]
    ):
        message = f"{plain(step.reversed_m3)} m³ of this installation have been reversed."
        raise refusal("reversed", message, "It must keep its project and at least that volume.", "volume_m3")
    return step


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
    _require_room(step, len(step.late_evidence), "late evidence files")
    if event.project is None:
        _require_author(act, step)
    else:
        project = named_project(act.state, event.project)
        if project.promoter != act.author.key or step not in lineage(act.state, project.installations):
            message = f"Entry {step.index} is not behind a project of yours called {project.name}."
            raise refusal("not_author", message, "Ask its author to add the evidence.", "project")
        act.state.put(linked_project(act, project))
    act.state.put(replace(step, late_evidence=(*step.late_evidence, *event.evidence)))
    act.state.put(linked(act, act.state.need(Batch, step.batch)))
