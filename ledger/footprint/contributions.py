"""How much each process of each event adds to one m³ of a batch."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from msgspec import Struct

from cerna.ledger.carbon.methodology import ONE, ZERO, Methodology
from cerna.ledger.carbon.timber import Timber, modules_of
from cerna.ledger.carbon.working import Working
from cerna.ledger.events.types.timber import Conversion
from cerna.ledger.replay.lineage import recalculate
from cerna.ledger.replay.records import Step

_PROCESS_OF_TERM = {
    "A1": "harvest",
    "A2 added": "freight",
    "A3 electricity": "electricity",
    "A3 heat": "fossil_heat",
    "A3 biomass, biogenic": "biomass_heat",
    "A3 biomass, fossil": "biomass_heat",
    "A3 adhesive": "adhesive",
    "A3 packaging": "packaging",
    "A4 added": "delivery",
}


class Contribution(Struct, frozen=True):
    step: Step
    process: str
    fossil: Decimal
    biogenic: Decimal
    land_use: Decimal = ZERO

    @property
    def emissions(self) -> Decimal:
        return self.fossil + self.biogenic + self.land_use


def _own(step: Step, timber: Timber, working: Working, felled: Decimal, carried: Decimal) -> Iterator[Contribution]:
    if timber.declared and not step.takes:
        stated = timber.declared.undivided
        yield Contribution(
            step, "declared", stated.fossil * carried, stated.biogenic * carried, stated.land_use * carried
        )
        return
    for term in working.terms:
        if process := _PROCESS_OF_TERM.get(term.figure):
            if timber.products:
                value = term.value * carried
            else:
                process, value = "harvest" if process == "harvest" else "roundwood_transport", term.value * felled
            yield Contribution(step, process, *((ZERO, value) if term.figure.endswith("biogenic") else (value, ZERO)))


def contributions(steps: list[Step], methodology: Methodology) -> list[Contribution]:
    """Walks a lineage backwards, carrying what one kg CO₂e per m³ at each step is worth in the last step's timber.

    There are two such weights, since allocation scales what is per m³ felled, and yield scales the rest.
    """
    results = recalculate(steps, methodology, explain=True)
    found: list[Contribution] = []
    felled: dict[int, Decimal] = defaultdict(Decimal, {steps[-1].index: ONE})
    carried: dict[int, Decimal] = defaultdict(Decimal, {steps[-1].index: ONE})
    for step in reversed(steps):
        timber, working = results[step.index]
        if not step.installed:  # a batch made by an installation is reported as it arrived
            found += _own(step, timber, working, felled[step.index], carried[step.index])
        input_m3 = sum([take.volume_m3 for take in step.takes], ZERO)
        conversion = working.event if isinstance(working.event, Conversion) else None
        for take in step.takes:
            first = conversion is not None and not results[take.parent][0].products
            felled[take.parent] += (
                felled[step.index] * (timber.allocation if first else ONE) * take.volume_m3 / input_m3
            )
            carried[take.parent] += (
                carried[step.index] * take.volume_m3 / (conversion.volume_m3 if conversion else input_m3)
            )
    declared = modules_of(steps[-1].timber, methodology).declared
    if declared and (declared.a4 or declared.is_bis):  # the document's figure stands in place of the logged deliveries
        found = [each for each in found if each.process != "delivery"]
    if declared and (a4 := declared.a4):
        found.append(Contribution(steps[0], "declared", a4.fossil, a4.biogenic, a4.land_use))
    return [each for each in found if each.emissions]
