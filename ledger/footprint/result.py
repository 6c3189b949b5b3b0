"""A batch's product footprint, per m³ as it now stands."""

from collections import defaultdict
from decimal import Decimal, localcontext
from typing import Literal

from msgspec import Struct
from typing_extensions import TypedDict

from cerna.ledger.carbon.methodology import ARITHMETIC, ZERO
from cerna.ledger.carbon.timber import CERTIFIED, modules_of
from cerna.ledger.events.types.quality import CRITERIA
from cerna.ledger.footprint.contributions import Contribution, contributions
from cerna.ledger.footprint.impacts import MOST_RELEVANT_SHARE
from cerna.ledger.footprint.inventory import Inventory, inventory_of
from cerna.ledger.footprint.quality import FAIR, GOOD, LEAST_GOOD_SHARE, MOST_POOR_SHARE, band, rating, rubric_scores
from cerna.ledger.language.words import text
from cerna.ledger.problems import refusal
from cerna.ledger.replay.handlers.quality import Review, review_key
from cerna.ledger.replay.lineage import batch_lineage
from cerna.ledger.replay.records import Batch, Party
from cerna.ledger.replay.state import State
from cerna.ledger.views.batches import BatchSummary, batch_methodology, batch_summary
from cerna.ledger.views.figures import Reason, rounded

Potentials = Literal["ar5", "ipcc2007"]

# A biomass kiln's methane and nitrous oxide are the only gases that Annex III gives apart (III.3.2).
_CH4_KG_PER_MJ, _N2O_KG_PER_MJ = Decimal("0.00003"), Decimal("0.000004")
_WARMING_POTENTIALS = {"ar5": (28, 265), "ipcc2007": (25, 298)}


class ReviewView(TypedDict):
    entry: int
    verifier: str
    reason: str
    scores: dict[str, int]
    applies: bool  # false once the batch has changed since


class ProcessView(TypedDict):
    process: str
    events: int
    fossil: str
    biogenic: str
    emissions: str
    share: str
    most_relevant: bool  # among the largest, which together make 80 %
    scores: dict[str, str]
    dqr: str
    dqr_2021: str
    quality: str
    review: ReviewView | None


class Quality(TypedDict):
    dqr: str
    dqr_2021: str  # the mean of four criteria, as Recommendation 2021/2279 has it
    quality: str
    good_share: str
    poor_share: str
    passes: bool


class Footprint(TypedDict):
    """kg CO₂e per m³. `total` is the three kinds of emission; removals and storage are never taken off it."""

    batch: BatchSummary
    methodology: str
    potentials: str
    fossil: str
    biogenic: str
    land_use: str | None  # null where the wood is not certified, and so nothing is known
    total: str
    biogenic_removals: str | None
    temporary_storage: str | None
    restatable: str  # the part of the total whose gases are known apart
    processes: list[ProcessView]
    data_quality: Quality | None  # null when there are no emissions to weigh
    inventory: Inventory
    notes: list[Reason]


class _Process(Struct):
    name: str
    events: int
    fossil: Decimal
    biogenic: Decimal
    land_use: Decimal
    scores: dict[str, Decimal]
    review: ReviewView | None

    @property
    def emissions(self) -> Decimal:
        return self.fossil + self.biogenic + self.land_use


def _per_mj(potentials: str) -> Decimal:
    methane, nitrous_oxide = _WARMING_POTENTIALS[potentials]
    return _CH4_KG_PER_MJ * methane + _N2O_KG_PER_MJ * nitrous_oxide


def _review(state: State, batch: Batch, process: str, calculated_at: int) -> ReviewView | None:
    review = state.get(Review, review_key(batch.key, process))
    if review is None:
        return None
    return {
        "entry": review.entry,
        "verifier": state.need(Party, review.verifier).name,
        "reason": review.reason,
        "scores": review.scores,
        "applies": review.entry > calculated_at,
    }


def _process(name: str, parts: list[Contribution], review: ReviewView | None, potentials: Potentials) -> _Process:
    fossil, biogenic = sum([part.fossil for part in parts], ZERO), sum([part.biogenic for part in parts], ZERO)
    scored = [(rubric_scores(part), part.emissions) for part in parts]
    land_use = sum([part.land_use for part in parts], ZERO)
    scores = {
        key: sum([each[key] * weight for each, weight in scored], ZERO) / (fossil + biogenic + land_use)
        for key in CRITERIA
    }
    if review and review["applies"]:
        scores |= {criterion: Decimal(score) for criterion, score in review["scores"].items()}
    if name == "biomass_heat":
        fossil *= _per_mj(potentials) / _per_mj("ar5")
    return _Process(name, len({part.step.index for part in parts}), fossil, biogenic, land_use, scores, review)


def _rating_2021(scores: dict[str, Decimal]) -> Decimal:
    return rating({criterion: scores[criterion] for criterion in ("technology", "geography", "time", "precision")})


def _views(processes: list[_Process], total: Decimal) -> list[ProcessView]:
    views: list[ProcessView] = []
    larger = ZERO
    for process in processes:
        views.append(
            {
                "process": process.name,
                "events": process.events,
                "fossil": rounded(process.fossil),
                "biogenic": rounded(process.biogenic),
                "emissions": rounded(process.emissions),
                "share": rounded(process.emissions / total),
                "most_relevant": larger < MOST_RELEVANT_SHARE * total,
                "scores": {criterion: rounded(score) for criterion, score in process.scores.items()},
                "dqr": rounded(rating(process.scores)),
                "dqr_2021": rounded(_rating_2021(process.scores)),
                "quality": band(rating(process.scores)),
                "review": process.review,
            }
        )
        larger += process.emissions
    return views


def _quality(processes: list[_Process], total: Decimal) -> Quality:
    scores = {key: sum([one.scores[key] * one.emissions for one in processes], ZERO) / total for key in CRITERIA}
    dqr = rating(scores)
    good = sum([one.emissions for one in processes if rating(one.scores) <= GOOD], ZERO) / total
    poor = sum([one.emissions for one in processes if rating(one.scores) > FAIR], ZERO) / total
    passes = good >= LEAST_GOOD_SHARE and poor <= MOST_POOR_SHARE
    return {
        "dqr": rounded(dqr),
        "dqr_2021": rounded(_rating_2021(scores)),
        "quality": band(dqr),
        "good_share": rounded(good),
        "poor_share": rounded(poor),
        "passes": passes,
    }


def product_footprint(state: State, batch: Batch, potentials: Potentials = "ar5", language: str = "en") -> Footprint:
    if batch.voided:
        raise refusal("voided", f"Lot {batch.lot} was voided.", "Use the lot that took its place.", "lot")
    methodology, steps = batch_methodology(state, batch), batch_lineage(state, batch)
    timber, by_name = steps[-1].timber, defaultdict(list)
    with localcontext(ARITHMETIC):
        for part in contributions(steps, methodology):
            by_name[part.process].append(part)
        processes = [
            _process(name, parts, _review(state, batch, name, steps[-1].calculated_at), potentials)
            for name, parts in by_name.items()
        ]
        processes.sort(key=lambda process: -process.emissions)
        total, biogenic = (
            sum([one.emissions for one in processes], ZERO),
            sum([one.biogenic for one in processes], ZERO),
        )
        stored, certified = modules_of(timber, methodology).stored, CERTIFIED in timber.traits
        land_use = sum([one.land_use for one in processes], ZERO)
        origin = "declared" if timber.declared else "land_use" if certified else "no_land_use"
        notes = ["scope", "boundary", "removals", "gases", origin, "methodology"]
        notes += ["crates"] * (steps[-1].type == "crate_run") + ["provisional"] * timber.provisional
        return {
            "batch": batch_summary(state, batch),
            "methodology": methodology.version,
            "potentials": potentials,
            "fossil": rounded(total - biogenic - land_use),
            "biogenic": rounded(biogenic),
            "land_use": None if origin == "no_land_use" else rounded(land_use),
            "total": rounded(total),
            "biogenic_removals": None if stored is None else rounded(-stored),
            "temporary_storage": None if stored is None else rounded(stored),
            "restatable": rounded(sum([one.emissions for one in processes if one.name == "biomass_heat"], ZERO)),
            "processes": _views(processes, total),
            "data_quality": _quality(processes, total) if total else None,
            "inventory": inventory_of(steps, methodology),
            "notes": [
                {"code": code, "message": text(f"footprint.note.{code}", language, version=methodology.version)}
                for code in notes
            ],
        }
