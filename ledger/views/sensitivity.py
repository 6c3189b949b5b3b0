"""What a project's credits would be under each other reading of the methodology's contradictions."""

from typing_extensions import TypedDict

from cerna.ledger.carbon.credits import Balance, project_balance
from cerna.ledger.carbon.findings import READINGS
from cerna.ledger.carbon.methodology import Methodology
from cerna.ledger.carbon.readings import OTHER_READINGS, under_other_reading
from cerna.ledger.replay.basis import methodology_for
from cerna.ledger.replay.lineage import recalculate
from cerna.ledger.replay.projects import balance_of, counting_installations, project_lineage
from cerna.ledger.replay.records import Project, Step
from cerna.ledger.replay.state import State
from cerna.ledger.views.figures import rounded


class OtherReading(TypedDict):
    reading: str
    section: str
    used: str  # how credits read it
    other: str
    emissions_t: str
    net_t: str
    credits: int
    credits_change: int


class Sensitivity(TypedDict):
    """Each reading is changed alone. None of them affects what is issued."""

    project: str
    methodology: str
    emissions_t: str
    net_t: str
    credits: int
    readings: list[OtherReading]


def _balance_under(methodology: Methodology, steps: list[Step], counting: list[Step]) -> Balance:
    results = recalculate(steps, methodology)
    pairs = [(installed, step.reversed_m3) for step in counting if (installed := results[step.index][1].installed)]
    return project_balance(pairs, methodology)


def sensitivity_view(state: State, project: Project) -> Sensitivity:
    methodology, used = methodology_for(state, project), balance_of(state, project)
    counting = counting_installations(state, project)
    steps = project_lineage(state, project, counting)
    readings: list[OtherReading] = []
    for reading, (section, other) in OTHER_READINGS.items():
        balance = _balance_under(under_other_reading(methodology, reading), steps, counting)
        readings.append(
            {
                "reading": reading,
                "section": section,
                "used": READINGS[reading],
                "other": other,
                "emissions_t": rounded(balance.emissions_t),
                "net_t": rounded(balance.net_t),
                "credits": balance.credits,
                "credits_change": balance.credits - used.credits,
            }
        )
    return {
        "project": project.name,
        "methodology": methodology.version,
        "emissions_t": rounded(used.emissions_t),
        "net_t": rounded(used.net_t),
        "credits": used.credits,
        "readings": readings,
    }
