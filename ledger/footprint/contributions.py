"""How much each process of each event adds to one m³ of a batch."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from msgspec import Struct

from cerna.ledger.carbon.methodology import ONE, ZERO, Methodology
from cerna.ledger.carbon.timber import Emission, Timber, modules_of
from cerna.ledger.carbon.working import Working
from cerna.ledger.events.types.mill import Gain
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
    "Beyond the BIS": "delivery",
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


class Weighted(Struct, frozen=True):
    """A step's own working, and what one unit per m³ there is worth in one m³ of the lineage's last step."""

    step: Step
    timber: Timber
    working: Working
    weight: Decimal


def process_of(figure: str, timber: Timber) -> str | None:
    """The process that a term of a step's working belongs to; None if the term adds no emissions."""
    process = _PROCESS_OF_TERM.get(figure)
    return "roundwood_transport" if process == "freight" and not timber.products else process


def weighted_steps(steps: list[Step], methodology: Methodology) -> Iterator[Weighted]:
    """Walks a lineage backwards with two weights: allocation scales what is per m³ felled, and yield the rest."""
    results = recalculate(steps, methodology, explain=True)
    felled: dict[int, Decimal] = defaultdict(Decimal, {steps[-1].index: ONE})
    carried: dict[int, Decimal] = defaultdict(Decimal, {steps[-1].index: ONE})
    for step in reversed(steps):
        timber, working = results[step.index]
        if not step.installed:  # a batch made by an installation is reported as it arrived
            yield Weighted(step, timber, working, (carried if timber.products else felled)[step.index])
        input_m3 = sum([take.volume_m3 for take in step.takes], ZERO)
        event = working.event
        spread_over_m3 = input_m3 + event.volume_m3 if isinstance(event, Gain) else input_m3
        carried_over_m3 = event.volume_m3 if isinstance(event, Conversion) else spread_over_m3
        for take in step.takes:
            is_first = isinstance(event, Conversion) and not results[take.parent][0].products
            allocation = timber.allocation if is_first else ONE
            felled[take.parent] += felled[step.index] * allocation * take.volume_m3 / spread_over_m3
            carried[take.parent] += carried[step.index] * take.volume_m3 / carried_over_m3


def standing_a4(last: Step, methodology: Methodology) -> Emission | None:
    """A document's A4, where it stands in place of the logged deliveries."""
    declared = modules_of(last.timber, methodology).declared
    return declared.a4 if declared else None


def _own(each: Weighted) -> Iterator[Contribution]:
    step, weight = each.step, each.weight
    if each.timber.declared and not step.takes:
        stated = each.timber.declared.undivided
        yield Contribution(step, "declared", stated.fossil * weight, stated.biogenic * weight, stated.land_use * weight)
        return
    for term in each.working.terms:
        if process := process_of(term.figure, each.timber):
            value = term.value * weight
            yield Contribution(step, process, *((ZERO, value) if term.figure.endswith("biogenic") else (value, ZERO)))


def contributions(steps: list[Step], methodology: Methodology) -> list[Contribution]:
    found = [part for each in weighted_steps(steps, methodology) for part in _own(each)]
    if a4 := standing_a4(steps[-1], methodology):
        found = [each for each in found if each.process != "delivery"]
        found.append(Contribution(steps[0], "declared", a4.fossil, a4.biogenic, a4.land_use))
    return [each for each in found if each.emissions]
