"""Works out one timber event from the timber that went into it."""

from collections.abc import Sequence
from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon.findings import Finding
from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.carbon.provisional import note_estimates, take_provisional_energy
from cerna.ledger.carbon.timber import (
    AT_LATER_PLANT,
    DELIVERED,
    MEASURED_DENSITY,
    MEASURED_DRY_WOOD,
    UNDER_EUDR_OR_MOVED,
    Timber,
    blend,
    modules_of,
)
from cerna.ledger.carbon.working import FORMULAS, Working
from cerna.ledger.discovery import load_modules
from cerna.ledger.problems import refusal

load_modules("cerna.ledger.carbon.formulas")


def calculate(working: Working, sources: Sequence[tuple[Timber, Decimal]]) -> Timber:
    """The timber that comes out, given (timber, m³) pairs. Findings and installed figures are left in `working`."""
    note_estimates(working)
    is_provisional = take_provisional_energy(working)
    timber = _apply_formula(working, sources)
    return replace(timber, provisional=True) if is_provisional else timber


def _apply_formula(working: Working, sources: Sequence[tuple[Timber, Decimal]]) -> Timber:
    event = working.event
    apply = FORMULAS.get(type(event))
    if apply and not sources:
        return apply(working, event)
    timber, volume_m3 = sources[0] if len(sources) == 1 else _merge(working, sources)
    return apply(working, event, timber, volume_m3) if apply else timber


def _merge(working: Working, sources: Sequence[tuple[Timber, Decimal]]) -> tuple[Timber, Decimal]:
    if len({bool(timber.products) for timber, _ in sources}) > 1:
        message = "Roundwood and converted wood cannot be drawn together."
        raise refusal("wrong_stage", message, "Convert the roundwood first, in its own event.", "from")
    if len({timber.declared for timber, _ in sources}) > 1:
        message = "Declared timber can be drawn together only with timber of the same level and declared figures."
        raise refusal("declared_mix", message, "Log one event for each lot.", "from")
    merged, total_m3 = blend(sources), sum([volume_m3 for _, volume_m3 in sources], ZERO)
    if merged.declared and not merged.declared.is_bis:
        # A mean would let a short journey hide a long one under the declared A4.
        merged = replace(merged, a4=max(timber.a4 for timber, _ in sources))
    lost = {trait for timber, _ in sources for trait in timber.traits} - merged.traits
    lost -= {MEASURED_DENSITY, MEASURED_DRY_WOOD}  # their values survive, in the mean
    lost -= {AT_LATER_PLANT, UNDER_EUDR_OR_MOVED}
    if merged.declared and (merged.declared.is_bis or merged.declared.a4):
        lost.discard(DELIVERED)  # the document covers it
    if merged.dry_wood_kg_m3 is None and any(timber.dry_wood_kg_m3 for timber, _ in sources):
        lost.add("dry_density")
    working.findings += [Finding("merge_loses", "from", False, trait) for trait in sorted(lost)]
    if working.explain:
        _show_means(working, sources, merged, total_m3)
    return merged, total_m3


def _show_means(working: Working, sources: Sequence[tuple[Timber, Decimal]], merged: Timber, total_m3: Decimal) -> None:
    formula = "(" + " + ".join(["{} × {} m³"] * len(sources)) + ") / {} m³"
    parts = [(modules_of(timber, working.methodology), volume_m3) for timber, volume_m3 in sources]
    is_epd = merged.declared and not merged.declared.is_bis
    if is_epd and merged.a4:
        largest = "max(" + ", ".join(["{}"] * len(sources)) + ")"
        working.show("A4 logged", merged.a4, "mass balance", largest, *[timber.a4 for timber, _ in sources])
    for name in ("a2",) if is_epd else ("a2", "a4") if merged.declared else ("a1", "a2", "a3", "a4", "stored"):
        if mean := getattr(modules_of(merged, working.methodology), name):
            numbers = [number for modules, volume_m3 in parts for number in (getattr(modules, name), volume_m3)]
            working.show(f"{name.capitalize()} merged", mean, "mass balance", formula, *numbers, total_m3)
