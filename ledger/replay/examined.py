"""What a verifier had before it, kept so that its certificate reads the same however the project changes later."""

from collections.abc import Iterable

from cerna.ledger.replay.act import Act
from cerna.ledger.replay.estimates import counting_items
from cerna.ledger.replay.monitoring import monitoring_of
from cerna.ledger.replay.projects import counting_installations, project_lineage
from cerna.ledger.replay.records import Project, index_key
from cerna.ledger.replay.standing import Standing, standing_of
from cerna.ledger.replay.state import Record


class Examined(Record, frozen=True, kw_only=True):
    """By the verification's index key. A validation's products and lives are those of the bill of quantities."""

    KIND = "examined"

    standing: Standing  # as the verification left it
    status: str
    products: tuple[str, ...]
    service_lives_years: tuple[int, ...]
    forest_certificates: tuple[str, ...]
    due_diligence: tuple[str, ...]
    mills: tuple[str, ...]
    report_recorded_on: str | None


def _distinct(values: Iterable[str | None]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, values)))


def keep_examined(act: Act, code: str, kind: str) -> None:
    state = act.state
    project = state.need(Project, code)
    counting = counting_installations(state, project)
    steps = project_lineage(state, project, counting)
    products = [product for step in counting for product in step.timber.products]
    lives = {int(step.data["service_life_years"]) for step in counting}
    if kind == "validation":
        items = counting_items(state, project)
        products = [item.product for item in items]
        lives = {item.service_life_years for item in items}
    reports = monitoring_of(state, project).reports
    examined = Examined(
        index_key(act.index),
        standing=standing_of(state, project, act.recorded[:10]),
        status=project.status,
        products=_distinct(products),
        service_lives_years=tuple(sorted(lives)),
        forest_certificates=_distinct(step.data.get("certificate") for step in steps),
        due_diligence=_distinct(step.data.get("due_diligence") for step in steps),
        mills=_distinct(step.holder for step in steps if step.type in ("processing", "drying")),
        report_recorded_on=reports[-1].recorded_on if reports else None,
    )
    state.put(examined)
