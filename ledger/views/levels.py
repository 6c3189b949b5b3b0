"""A project's timber by data level (§4.4), and what a move to level A would earn."""

from decimal import Decimal

from typing_extensions import TypedDict

from cerna.ledger.carbon.credits import credit_balance
from cerna.ledger.carbon.methodology import ONE, ZERO
from cerna.ledger.replay.basis import methodology_for
from cerna.ledger.replay.projects import balance_of, counting_installations
from cerna.ledger.replay.records import Project
from cerna.ledger.replay.state import State
from cerna.ledger.views.figures import exact, rounded


class LevelShare(TypedDict):
    level: str
    batches: int
    volume_m3: str
    share: str
    uncertainty: str  # what the project's would be, if this level had the most m³


class LevelsView(TypedDict):
    """Only timber that counts. The figures at level A suppose that tracing leaves the net benefit as it is."""

    by_level: list[LevelShare]
    level: str | None
    uncertainty: str
    credits_at_level_a: int
    gain_at_level_a: int
    trace_over_m3: str | None  # tracing more than this much of the declared timber gives level A the most m³


def _to_trace_m3(volumes: dict[str, Decimal]) -> Decimal:
    """Timber is best taken from the largest levels, until they and level A are all even."""
    traced_m3 = volumes.get("A", ZERO)
    others = sorted((volume_m3 for level, volume_m3 in volumes.items() if level != "A"), reverse=True)
    even_m3 = max((traced_m3 + sum(others[:count])) / (count + 1) for count in range(1, len(others) + 1))
    return even_m3 - traced_m3


def levels_view(state: State, project: Project) -> LevelsView:
    methodology, balance = methodology_for(state, project), balance_of(state, project)
    volumes = balance.volume_by_level_m3
    batches = {(step.installed.level, step.batch) for step in counting_installations(state, project) if step.installed}
    at_level_a = credit_balance(balance.stored_t, balance.emissions_t, {"A": ONE}, methodology)
    return {
        "by_level": [
            {
                "level": level,
                "batches": sum(level == its_level for its_level, _ in batches),
                "volume_m3": exact(volume_m3),
                "share": rounded(volume_m3 / sum(volumes.values())),
                "uncertainty": rounded(methodology.factors[f"uncertainty.{level}"].value),
            }
            for level, volume_m3 in sorted(volumes.items())
        ],
        "level": balance.level,
        "uncertainty": rounded(balance.uncertainty),
        "credits_at_level_a": at_level_a.credits,
        "gain_at_level_a": at_level_a.credits - balance.credits,
        "trace_over_m3": None if balance.level in (None, "A") else rounded(_to_trace_m3(volumes)),
    }
