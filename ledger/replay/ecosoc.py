"""The ECOSOC label, criterion by criterion (§6.4.2)."""

from collections.abc import Collection
from decimal import Decimal, localcontext
from typing import Any

from msgspec import Struct

from cerna.ledger.carbon.methodology import ARITHMETIC, ONE, ZERO, Methodology
from cerna.ledger.events.identifiers import GALICIAN_MUNICIPALITIES
from cerna.ledger.events.types.declarations import bare_tax_id
from cerna.ledger.replay.basis import methodology_for
from cerna.ledger.replay.lineage import lineage
from cerna.ledger.replay.monitoring import monitoring_of
from cerna.ledger.replay.projects import counting_installations, installed_m3
from cerna.ledger.replay.records import Party, Project, Step
from cerna.ledger.replay.state import State

CRITERIA = ("a1", "a2", "s1", "s2", "s3", "s4")

_MILLING = ("processing", "drying")
_VALUE_CHAIN = ("harvest", *_MILLING, "installation")  # §6.4.2 does not list hauliers
_NOISE_PCT = Decimal("1e-15")


class Criterion(Struct, frozen=True):
    code: str
    measures: dict[str, Decimal]  # none if it is not claimed
    thresholds: dict[str, int]
    evidence: str | None

    @property
    def met(self) -> bool:
        return any(value >= self.thresholds[name] for name, value in self.measures.items())


def earns_label(met: Collection[str], methodology: Methodology) -> bool:
    environmental = sum(code.startswith("a") for code in met)
    least = methodology.ecosoc["label"]
    return environmental >= least["environmental_criteria"] and len(met) - environmental >= least["social_criteria"]


def _is_galician(party: Party) -> bool:
    return party.details.get("municipality") in GALICIAN_MUNICIPALITIES


def _made_in_galicia_pct(state: State, counting: list[Step], steps: list[Step]) -> Decimal:
    """Timber is local when every mill that worked it is. A declared supplier's seat is unknown, so it is not."""
    local: dict[int, Decimal] = {}
    for step in steps:
        if not step.takes:
            local[step.index] = ONE if step.type == "harvest" else ZERO
        elif step.type in _MILLING and not _is_galician(state.need(Party, step.holder)):
            local[step.index] = ZERO
        else:
            local_m3 = sum([local[take.parent] * take.volume_m3 for take in step.takes], ZERO)
            local[step.index] = local_m3 / sum([take.volume_m3 for take in step.takes], ZERO)
    local_m3 = sum([local[step.index] * installed_m3([step]) for step in counting], ZERO)
    return (100 * local_m3 / installed_m3(counting)).quantize(_NOISE_PCT) if counting else ZERO


def _galician_companies(state: State, steps: list[Step]) -> Decimal:
    """Parties with one tax number are one company."""
    parties = state.need_all(Party, sorted({step.holder for step in steps if step.type in _VALUE_CHAIN}))
    local = [party for party in parties if _is_galician(party)]
    return Decimal(len({bare_tax_id(party.details.get("tax_id", "")) or party.key for party in local}))


def _claimed(code: str, claim: dict[str, Any], thresholds: dict[str, int]) -> Criterion:
    measures = {name: Decimal(claim[name]) for name in thresholds if name in claim}
    if "baseline_gwp_t" in claim:
        measures["gwp_reduction_pct"] = 100 - 100 * Decimal(claim["timber_gwp_t"]) / Decimal(claim["baseline_gwp_t"])
    return Criterion(code, measures, thresholds, claim.get(f"{code}_evidence"))


def assess(state: State, project: Project) -> list[Criterion]:
    counting, claims = counting_installations(state, project), monitoring_of(state, project).claims
    steps = lineage(state, [step.index for step in counting])
    thresholds = methodology_for(state, project).ecosoc
    with localcontext(ARITHMETIC):
        traced = {
            "s1": Criterion(
                "s1", {"made_in_galicia_pct": _made_in_galicia_pct(state, counting, steps)}, thresholds["s1"], None
            ),
            "s2": Criterion("s2", {"galician_companies": _galician_companies(state, steps)}, thresholds["s2"], None),
        }
        return [traced.get(code) or _claimed(code, claims.get(code, {}), thresholds[code]) for code in CRITERIA]
