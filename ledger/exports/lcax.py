"""LCAx, the JSON that building-LCA tools exchange: measured A1–A5 as emissions, with stored carbon beside them."""

import uuid
from collections import defaultdict
from decimal import Decimal
from importlib.metadata import version
from typing import IO, Any, NamedTuple

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.carbon.timber import Modules
from cerna.ledger.exports.jsonfile import encode
from cerna.ledger.exports.scope import Scope
from cerna.ledger.problems import refusal
from cerna.ledger.replay.basis import basis_of
from cerna.ledger.replay.lookups import step_at
from cerna.ledger.replay.projects import installations_of
from cerna.ledger.replay.records import Batch, Project, Step
from cerna.ledger.views.batches import batch_methodology, batch_modules

FORMAT_VERSION = "3.8.0"

_PARTS = {"gwp": "total", "gwp_fos": "fossil", "gwp_bio": "biogenic", "gwp_lul": "land_use"}
_MODULES = ("a1a3", "a4", "a5")
_SCOPE = (
    "Emissions only. The carbon stored in the timber is not netted off: it is storedKgCo2e in each product's "
    "metaData. A Batch Impact Statement's undivided A1-A5 total is all under A1A3."
)

Json = dict[str, Any]
Results = dict[str, dict[str, Decimal]]


class _Line(NamedTuple):
    step: Step
    assembly: str
    volume_m3: Decimal
    per_m3: Modules


def _id(scope: Scope, name: str) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_URL, f"{scope.snapshot.settings.origin}/{name}"))


def _results(lines: list[_Line]) -> Results:
    results = {category: dict.fromkeys(_MODULES, ZERO) for category in _PARTS}
    for line in lines:
        for module, emission in line.per_m3.parts.items():
            for category, part in _PARTS.items():
                results[category][module if module in _MODULES else "a1a3"] += getattr(emission, part) * line.volume_m3
    return results


def _product(scope: Scope, line: _Line) -> Json:
    step, stored = line.step, line.per_m3.stored
    lot = scope.state.need(Batch, step.batch).lot
    name = f"{lot}: {', '.join(step.timber.products) or 'roundwood'}"
    measured = {
        "type": "EPD",  # LCAx tags data that is not an EPD alike
        "id": _id(scope, f"{step.index}/impacts"),
        "name": name,
        "declaredUnit": "m3",
        "source": {"name": "Cerna", "url": scope.batch_url(step.batch)},
        "impacts": _results([line._replace(volume_m3=Decimal(1))]),
    }
    return {
        "type": "product",
        "id": _id(scope, str(step.index)),
        "name": name,
        "description": ", ".join(species for species, _ in step.timber.species) or None,
        "referenceServiceLife": step.data.get("service_life_years", 0),
        "impactData": [measured],
        "quantity": line.volume_m3,
        "unit": "m3",
        "results": _results([line]),
        "metaData": {} if stored is None else {"storedKgCo2e": float(stored * (line.volume_m3 - step.reversed_m3))},
    }


def _of_project(scope: Scope, project: Project) -> tuple[list[_Line], Json]:
    """The timber that counts, so that the totals are those of the project's credits."""
    lines, left_out = [], []
    for step in installations_of(scope.state, project):
        if step.installed and step.installed.reasons:
            left_out.append(scope.state.need(Batch, step.batch).lot)
        elif step.installed:
            lines.append(_Line(step, step.data["element"], step.installed.volume_m3, step.installed.per_m3))
    comment = f"Timber that does not count towards credits is left out: {', '.join(dict.fromkeys(left_out))}."
    return lines, {
        "name": project.name,
        "comment": comment if left_out else None,
        "lciaMethod": basis_of(scope.state, project).methodology,
        "projectPhase": "post_completion" if project.status == "executed" else "construction",
    }


def _of_batch(scope: Scope, batch: Batch) -> tuple[list[_Line], Json]:
    """One m³, as it stands before it is installed."""
    if batch.voided:
        raise refusal("voided", f"Lot {batch.lot} was voided.", "Use the lot that took its place.", "lot")
    line = _Line(step_at(scope.state, batch.shaped_by), "timber", Decimal(1), batch_modules(scope.state, batch))
    return [line], {
        "name": batch.lot,
        "comment": "One m3 of the lot, up to its last logged leg. It has no A5 until it is installed.",
        "lciaMethod": batch_methodology(scope.state, batch).version,
        "projectPhase": "other",
    }


def write_lcax(scope: Scope, file: IO[bytes]) -> None:
    subject = scope.subject
    assert subject
    lines, about = _of_project(scope, subject) if isinstance(subject, Project) else _of_batch(scope, subject)
    by_assembly: dict[str, list[_Line]] = defaultdict(list)
    for line in lines:
        by_assembly[line.assembly].append(line)
    assemblies = [
        {
            "type": "assembly",
            "id": _id(scope, f"{subject.key}/{name}"),
            "name": name,
            "quantity": 1,
            "unit": "pcs",
            "products": [_product(scope, line) for line in members],
            "results": _results(members),
        }
        for name, members in by_assembly.items()
    ]
    is_spanish = isinstance(subject, Project) and "municipality" in subject.details
    document = {
        "id": _id(scope, subject.key),
        **about,
        "description": _SCOPE,
        "location": {"country": "esp" if is_spanish else "unknown"},
        "formatVersion": FORMAT_VERSION,
        "lifeCycleModules": _MODULES,
        "impactCategories": list(_PARTS),
        "assemblies": assemblies,
        "results": _results(lines),
        "softwareInfo": {"lcaSoftware": "Cerna", "lcaSoftwareVersion": version("cerna")},
    }
    file.write(encode(document) + b"\n")
