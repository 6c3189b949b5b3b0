"""The demo's story: a traced school, homes of mixed levels, a library still on paper, and a sawmill at work."""

import datetime
from pathlib import Path

from cerna.ledger.demo.cast import (
    BUYER,
    HAULIER,
    HOMES,
    INSTALLER,
    LIBRARY,
    PROMOTER,
    SAWMILL,
    SCHOOL,
    VERIFIER,
    introduce_companies,
    open_project,
)
from cerna.ledger.demo.stage import REGISTRY, Stage
from cerna.ledger.formats.sheets.reader import read_sheet
from cerna.ledger.home import Home
from cerna.ledger.store.ledger import Ledger

PROJECTS = (SCHOOL, HOMES, LIBRARY)
LABELLED_LOTS = ("GL24-0412", "VIGA-12", "TÁBOA-31", "PAQ-01")

# The story is recorded on a day of its own: by today's date, its verifications could be overdue and its sale refused.
_RECORDED = datetime.datetime(2026, 3, 2, 9, tzinfo=datetime.UTC)


def fill_home(home: Home, base_url: str) -> Ledger:
    stage = Stage(home, home.create(REGISTRY, base_url=base_url, clock=lambda: _RECORDED))
    introduce_companies(stage)
    facade = _build_school(stage)
    _credit_school(stage)
    _build_homes(stage)
    _plan_library(stage)
    _run_mill(stage)
    cause = "A storm tore off part of the façade"
    stage.log(PROMOTER, "reversal", "2026-02-09", project=SCHOOL, losses=f"{facade}:5", cause=cause, intentional="no")
    stage.pass_verification(VERIFIER, SCHOOL, "2026-02-23", summary="The loss is as reported, and was an accident.")
    stage.ledger.close()
    return home.open()


def _build_school(stage: Stage) -> int:
    """Returns the entry of the façade's installation."""
    where = {"municipality": "15078", "place": "Santiago de Compostela", "coordinates": "42.88, -8.54"}
    dates = {"works_began": "2025-01-13", "works_end": "2025-08-29"}
    open_project(stage, SCHOOL, "2025-01-27", use="educational", floor_area_m2="480", **where, **dates)
    rows = read_sheet(Path(__file__).with_name("chain.csv"))
    entries = list(zip(rows, stage.submit(PROMOTER, rows), strict=True))
    mistyped = next(index for row, index in entries if row.cells["lot"] == "CARGA-7")
    stage.log(HAULIER, "correction", "", entry=str(mistyped), distance_km="52", reason="25 km was typed for 52")
    return next(index for row, index in entries if row.cells.get("element") == "envelope")


def _credit_school(stage: Stage) -> None:
    stage.log(PROMOTER, "project", "2025-09-01", project=SCHOOL, works_certificate="works.txt", certified_m3="71.6")
    lighter = {"timber_gwp_t": "118", "baseline_gwp_t": "164", "a1_evidence": "comparative-lca.txt"}
    stage.log(PROMOTER, "co_benefits", "2025-09-01", project=SCHOOL, **lighter)
    stage.pass_verification(VERIFIER, SCHOOL, "2025-09-22", summary="The figures agree with the delivery notes.")
    stage.log(REGISTRY, "registration", "2025-10-01", project=SCHOOL, platform_code="DEMO-2025-0001")
    stage.publish_report(PROMOTER, SCHOOL, "2025-10-06")
    stage.log(PROMOTER, "transfer", "2025-10-14", project=SCHOOL, credits="25", to=BUYER)
    use = {"beneficiary": BUYER, "purpose": "Its delivery vans in 2025"}
    stage.log(BUYER, "retirement", "2026-01-12", project=SCHOOL, credits="10", **use)


def _build_homes(stage: Stage) -> None:
    """Most of their timber comes with a supplier's Batch Impact Statement, so the project is at level B."""
    blocks = "420:residential:Bloque A + 380:residential:Bloque B"
    where = {"municipality": "27028", "place": "Lugo"}
    open_project(stage, HOMES, "2025-03-10", use="residential", buildings=blocks, works_began="2025-03-03", **where)
    for row in read_sheet(Path(__file__).with_name("homes.csv")):
        stage.submit(SAWMILL if row.cells["type"] == "delivery" else INSTALLER, [row])
    stage.log(PROMOTER, "project", "2025-11-03", project=HOMES, works_certificate="works.txt", certified_m3="85.5")
    stage.pass_verification(VERIFIER, HOMES, "2025-11-24")
    stage.publish_report(PROMOTER, HOMES, "2025-12-09")


def _run_mill(stage: Stage) -> None:
    """Two months in the sawmill's own short forms. January's bill has come, and February's has not."""
    stage.submit(SAWMILL, read_sheet(Path(__file__).with_name("mill.csv")))


def _plan_library(stage: Stage) -> None:
    where = {"municipality": "32054", "place": "Ourense"}
    dates = {"works_began": "2026-04-06", "works_end": "2027-06-30"}
    open_project(stage, LIBRARY, "2026-01-19", use="cultural_sports", floor_area_m2="1150", **where, **dates)
    items = (
        "clt:structure:210:50:C:770:182:Pinus radiata:Walls and floors",
        "glulam:structure:64:50:A:810:190:Pinus pinaster:Roof beams",
    )
    stage.log(PROMOTER, "estimate", "2026-01-19", project=LIBRARY, items=" + ".join(items))
    stage.pass_verification(VERIFIER, LIBRARY, "2026-02-02")
    stage.log(REGISTRY, "registration", "2026-02-16", project=LIBRARY, platform_code="DEMO-2026-0002")
    stage.publish_report(PROMOTER, LIBRARY, "2026-02-25")
