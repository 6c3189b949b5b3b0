"""A batch with its own history: all that shaped it and what became of it, but not other batches drawn from it."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any

from typing_extensions import TypedDict

from cerna.ledger.carbon.counting import gaps, level_of, missing_papers
from cerna.ledger.carbon.methodology import ONE, ZERO, Methodology
from cerna.ledger.carbon.timber import Modules, modules_of
from cerna.ledger.events.types.declarations import LEVELS
from cerna.ledger.events.types.mill import Gain
from cerna.ledger.log.entry import read_entry
from cerna.ledger.log.statement import read_statement
from cerna.ledger.replay.basis import methodology_named
from cerna.ledger.replay.lookups import step_at
from cerna.ledger.replay.records import Batch, Key, Party, Step
from cerna.ledger.replay.settled import is_estimate
from cerna.ledger.replay.state import State
from cerna.ledger.views.access import OPERATOR, AsDrawn, Reader
from cerna.ledger.views.figures import (
    FindingView,
    Parts,
    PerCubicMetre,
    Reason,
    exact,
    finding_view,
    parts_by_module,
    per_cubic_metre,
    rounded,
)
from cerna.ledger.views.history import History, history
from cerna.ledger.views.installations import InstallationView, installation_view, reasons_view

LeafReader = Callable[[Iterable[int]], Mapping[int, bytes]]

_DOCUMENTS = {level: document for document, level in LEVELS.items()}


class SpeciesShare(TypedDict):
    name: str
    share: str


class BatchSummary(TypedDict):
    code: str
    lot: str
    author: str
    holder: str | None  # null, like what is left, where the lot's later life is withheld
    products: list[str]
    species: list[SpeciesShare]
    volume_m3: str
    left_m3: str | None
    date: str
    voided: bool


class Source(TypedDict):
    batch: str
    lot: str
    volume_m3: str
    parent: int


class CorrectionView(TypedDict):
    entry: int
    date: str
    author: str
    action: str
    reason: str
    before: dict[str, Any]  # earlier values of the fields that it changed


class EventView(TypedDict):
    entry: int
    statement: str
    type: str
    date: str
    batch: str
    lot: str
    author: str
    to: str | None
    received_on: str | None  # if the receiver confirmed the leg
    takes: list[Source]
    volume_m3: str
    share: str | None  # of this batch's timber that passed through the event
    data: dict[str, Any]
    evidence: list[str]
    findings: list[FindingView]
    unanswered: list[str]  # the codes of its serious findings that still lack evidence
    corrections: list[CorrectionView]
    voided: bool
    settled: list[str]  # the fields that a later bill, receipt or end of felling gave, which is no correction
    estimated: bool  # its volume


class BatchView(BatchSummary):
    methodology: str
    provisional: bool  # some energy behind it awaits its bill
    left_behind_m3: str
    per_m3: PerCubicMetre
    parts: dict[str, Parts]
    level: str | None
    document: str | None  # bis, product_epd or sector_epd; null for traced timber
    gaps: list[Reason]
    events: list[EventView]
    complete: bool  # false if `events` holds only the nearest part of a long history; each `share` is then a least
    untold_share: str  # of the timber, whose origin lies beyond `events`
    installations: list[InstallationView]


def batch_methodology(state: State, batch: Batch) -> Methodology:
    """A lot's own figures are under the version that was current when it was last made, moved or changed."""
    return methodology_named(state, step_at(state, batch.shaped_by).basis.methodology)


def batch_modules(state: State, batch: Batch) -> Modules:
    return modules_of(step_at(state, batch.shaped_by).timber, batch_methodology(state, batch))


def _volume_m3(step: Step) -> Decimal:
    """What the event made or, if it made nothing, what it used; as settled, where it was first an estimate."""
    if step.output_m3 is not None and (step.settled or step.type == Gain.TYPE):
        return step.output_m3 - Decimal(step.data.get("byproduct_m3", 0))
    stated = step.data.get("volume_m3")
    return sum([take.volume_m3 for take in step.takes], ZERO) if stated is None else Decimal(stated)


def batch_summary(state: State, batch: Batch) -> BatchSummary:
    last = step_at(state, batch.shaped_by)
    return {
        "code": batch.key,
        "lot": batch.lot,
        "author": state.need(Party, batch.author).name,
        "holder": None if isinstance(batch, AsDrawn) else state.need(Party, batch.holder).name,
        "products": list(last.timber.products) or ["roundwood"],
        "species": [
            {"name": name, "share": rounded(share)}
            for name, share in sorted(last.timber.species, key=lambda pair: -pair[1])
        ],
        "volume_m3": exact(_volume_m3(last)),
        "left_m3": None if isinstance(batch, AsDrawn) else exact(batch.left_m3),
        "date": batch.shaped_on,
        "voided": batch.voided,
    }


def _corrections(state: State, step: Step, read_leaves: LeafReader, reader: Reader) -> list[CorrectionView]:
    if not step.corrections:
        return []
    views: list[CorrectionView] = []
    earlier: dict[str, Any] = {}
    for index, leaf in sorted(read_leaves([step.index, *step.corrections]).items()):
        statement = read_statement(read_entry(leaf).signed.statement)
        if statement.type != "correction":
            earlier = {"type": statement.type, "date": statement.date, **statement.data}
            continue
        event = statement.data.get("event")
        later = {"type": event["type"], "date": event["date"], **event["data"]} if event else earlier
        changed = [name for name in earlier | later if earlier and earlier.get(name) != later.get(name)]
        views.append(
            {
                "entry": index,
                "date": statement.date,
                "author": state.need(Party, state.need(Key, statement.key).party).name,
                "action": statement.data["action"],
                "reason": statement.data["reason"],
                "before": reader.data({name: earlier.get(name) for name in changed}, step.author),
            }
        )
        earlier = later
    return views


def event_view(state: State, step: Step, share: Decimal | None, read_leaves: LeafReader, reader: Reader) -> EventView:
    return {
        "entry": step.index,
        "statement": step.statement_id,
        "type": step.type,
        "date": step.date,
        "batch": step.batch,
        "lot": state.need(Batch, step.batch).lot,
        "author": state.need(Party, step.author).name,
        "to": state.need(Party, step.data["to"]).name if "to" in step.data else None,
        "received_on": step.received.date if step.received else None,
        "takes": [
            {
                "batch": take.batch,
                "lot": state.need(Batch, take.batch).lot,
                "volume_m3": exact(take.volume_m3),
                "parent": take.parent,
            }
            for take in step.takes
        ],
        "volume_m3": exact(_volume_m3(step)),
        "share": None if share is None else rounded(min(share, ONE)),
        "data": reader.data(step.data, step.author),
        "evidence": list(step.evidence),
        "findings": [finding_view(finding) for finding in step.findings],
        "unanswered": [finding.code for finding in step.findings if finding.serious and not step.evidence_for(finding)],
        "corrections": _corrections(state, step, read_leaves, reader),
        "voided": step.voided,
        "settled": [each.field for each in step.settled],
        "estimated": is_estimate(step),
    }


def event_views(
    state: State, steps: list[Step], shares: Mapping[int, Decimal], read_leaves: LeafReader, reader: Reader
) -> list[EventView]:
    state.prefetch(Batch, {code for step in steps for code in step.batches})
    return [event_view(state, step, shares.get(step.index), read_leaves, reader) for step in steps]


def batch_view(
    state: State, batch: Batch, read_leaves: LeafReader, reader: Reader = OPERATOR, told: History | None = None
) -> BatchView:
    """Lists the events of `told`, by default the whole history. The figures are always the whole history's."""
    told = told or history(state, batch)
    methodology, timber = batch_methodology(state, batch), step_at(state, batch.shaped_by).timber
    modules = modules_of(timber, methodology)
    own = [step for step in told.steps if step.batch == batch.key]
    is_packaging = "packaging" in timber.products  # no further event or paper would make it count
    return {
        **batch_summary(state, batch),
        "methodology": methodology.version,
        "provisional": bool(timber.provisional),
        "left_behind_m3": exact(batch.left_behind_m3),
        "per_m3": per_cubic_metre(modules),
        "parts": parts_by_module(modules),
        "level": level_of(timber),
        "document": _DOCUMENTS[timber.declared.level] if timber.declared else None,
        "gaps": reasons_view(["ineligible_product"] if is_packaging else gaps(timber) + missing_papers(timber)),
        "events": event_views(state, told.steps, told.shares, read_leaves, reader),
        "complete": told.is_complete,
        "untold_share": rounded(told.untold_share),
        "installations": [installation_view(state, step) for step in own if step.installed and not step.voided],
    }
