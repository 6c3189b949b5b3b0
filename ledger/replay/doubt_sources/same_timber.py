"""The same timber twice (§2.7). The doubt is on the later record, and on the earlier if the later got credits first."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.papers import plain_words
from cerna.ledger.events.types.declarations import Declaration
from cerna.ledger.replay.credited import earned_unnoticed
from cerna.ledger.replay.declared_lots import lots_of_supplier, quoted_codes
from cerna.ledger.replay.likeness import (
    SAME_FELLING_DAYS,
    Marked,
    company_marks,
    licence_marks,
    lot_marks,
    marks_of,
    parties_marked,
    reference_marks,
    supplier_marks,
    traced_step_of,
    versions_marked,
    versions_of,
)
from cerna.ledger.replay.records import Batch, Party, Project, Step
from cerna.ledger.replay.rulings import Doubt, doubt_on, raises_doubts
from cerna.ledger.replay.state import State

SAME_VOLUME_SHARE = Decimal("0.05")


@raises_doubts
def same_timber(state: State, _project: Project, steps: list[Step]) -> Iterator[Doubt]:
    traced = {step.index: _own_lot_marks(state, step) for step in steps if step.creates and not step.timber.declared}
    state.prefetch(Marked, [mark for marks in traced.values() for mark in marks])
    for step in steps:
        if not step.takes:
            yield from _of_origin(state, step)
        if step.index in traced:
            yield from _already_declared(state, step, traced[step.index])


def _of_origin(state: State, step: Step) -> Iterator[Doubt]:
    """One doubt of each kind that any version of a harvest or declaration raises."""
    by_code: dict[str, list[Doubt]] = defaultdict(list)
    for version in versions_of(state, step):
        for doubt in (_of_declaration if version.type == Declaration.TYPE else _same_harvest)(state, version):
            by_code[doubt.code].append(doubt)
    for code, doubts in by_code.items():
        others = [entry for doubt in doubts for entry in doubt.others]
        yield doubt_on(step, code, others, [field for doubt in doubts for field in doubt.fields])


def _going_before(state: State, step: Step, alike: Iterable[Step]) -> list[int]:
    others = [other for other in alike if other.index != step.index]
    return [other.index for other in others if other.index < step.index or earned_unnoticed(state, other, step)]


def _same_harvest(state: State, step: Step) -> Iterator[Doubt]:
    by_licence = _going_before(state, step, versions_marked(state, licence_marks(step), not_of=step.holder))
    marks = {mark for away in (-1, 0, 1) for mark in reference_marks(step, away)}
    alike = [other for other in versions_marked(state, marks, not_of=step.holder) if _is_like_felling(step, other)]
    by_reference = _going_before(state, step, alike)
    if by_licence or by_reference:
        fields = ["felling_licence"] if by_licence else []
        fields += ["due_diligence", "species", "volume_m3", "date"] if by_reference else []
        yield doubt_on(step, "same_harvest", [*by_licence, *by_reference], fields)


def _is_like_felling(one: Step, other: Step) -> bool:
    days_apart = (datetime.date.fromisoformat(one.date) - datetime.date.fromisoformat(other.date)).days
    smaller_m3, larger_m3 = sorted(step.output_m3 or ZERO for step in (one, other))
    # Genus and species, without a variety or a botanist's name.
    names = {tuple(plain_words(step.timber.species[0][0])[:2]) for step in (one, other)}
    is_same_volume = larger_m3 - smaller_m3 <= larger_m3 * SAME_VOLUME_SHARE
    return len(names) == 1 and is_same_volume and abs(days_apart) <= SAME_FELLING_DAYS


def _of_declaration(state: State, step: Step) -> Iterator[Doubt]:
    suppliers = sorted(parties_marked(state, supplier_marks(step)))
    if traced := [shown for code in suppliers if (shown := traced_step_of(state, code))]:
        likeliest = lots_of_supplier(state, step) or traced
        yield doubt_on(step, "traced_supplier", [each.index for each in likeliest], ["supplier", "supplier_tax_id"])
    if quoted := quoted_codes(state, step):
        makers = [record.steps[0] for record in quoted if isinstance(record, Batch)]
        yield doubt_on(step, "quotes_code", makers, ["supplier_lot", "lot"])
    if earlier := _going_before(state, step, versions_marked(state, marks_of(step))):
        yield doubt_on(step, "same_supplier_lot", earlier, ["supplier", "supplier_tax_id", "supplier_lot"])


def _own_lot_marks(state: State, step: Step) -> set[str]:
    """Those that a declaration of this traced lot would have."""
    maker = state.need(Party, step.holder)
    return lot_marks(company_marks(maker.name, maker.details.get("tax_id")), step.data["lot"])


def _already_declared(state: State, step: Step, marks: set[str]) -> Iterator[Doubt]:
    """A declaration can earn credits before its supplier joins the ledger, or before its tax number is known."""
    if earners := [other.index for other in versions_marked(state, marks) if earned_unnoticed(state, other, step)]:
        yield doubt_on(step, "already_declared", earners, ["lot", "supplier", "supplier_lot"])
