"""The demo's story: two Galician forests become a school, which is verified and later loses part of its façade."""

from pathlib import Path

from cerna.ledger.demo.stage import REGISTRY, Stage
from cerna.ledger.formats.sheets.reader import read_sheet
from cerna.ledger.home import Home
from cerna.ledger.store.ledger import Ledger

FORESTER, HAULIER, SAWMILL = "Montes Imaxinarios", "Transportes Ficticios", "Serra de Exemplo"
LAMINATOR, INSTALLER = "Laminados Inventados", "Montaxes de Mentira"
PROMOTER, VERIFIER = "Promotora Suposta", "Verificacións Simuladas"
SCHOOL = "Escola do Souto"
LABELLED_LOTS = ("GL24-0412", "VIGA-12", "TÁBOA-31")


def fill_home(home: Home, base_url: str) -> Ledger:
    stage = Stage(home, home.create(REGISTRY, base_url=base_url))
    _introduce_companies(stage)
    _verify_school(stage, _build_school(stage))
    return stage.ledger


def _introduce_companies(stage: Stage) -> None:
    stage.add_party(FORESTER, "forester", municipality="27028")
    stage.add_party(HAULIER, "haulier", municipality="27028")
    stage.add_party(SAWMILL, "mill", municipality="27057", custody_certificate="PEFC/14-99-00010")
    stage.add_party(LAMINATOR, "mill", municipality="32054", custody_certificate="PEFC/14-99-00011")
    stage.add_party(INSTALLER, "installer", municipality="15078")
    stage.add_party(PROMOTER, "promoter", municipality="15078")
    stage.add_party(VERIFIER, "verifier")
    for holder in (FORESTER, SAWMILL, LAMINATOR):
        stage.log(holder, "mandate", "2025-01-20", haulier=HAULIER)


def _build_school(stage: Stage) -> int:
    """Returns the entry of the façade's installation."""
    stage.log(
        PROMOTER,
        "project",
        "2025-01-27",
        project=SCHOOL,
        installers=INSTALLER,
        municipality="15078",
        works="new",
        use="educational",
        works_began="2025-01-13",
        declarations="additionality + permanence + no_double_counting + dnsh",
        monitoring_plan="monitoring-and-risk-plan.txt",
    )
    rows = read_sheet(Path(__file__).with_name("chain.csv"))
    entries = list(zip(rows, stage.submit(PROMOTER, rows), strict=True))
    mistyped = next(index for row, index in entries if row.cells["lot"] == "CARGA-7")
    stage.log(HAULIER, "correction", "", entry=str(mistyped), distance_km="52", reason="25 km was typed for 52")
    return next(index for row, index in entries if row.cells.get("element") == "envelope")


def _verify_school(stage: Stage, facade: int) -> None:
    stage.log(PROMOTER, "project", "2025-09-01", project=SCHOOL, works_certificate="works.txt", certified_m3="71.6")
    stage.log(
        REGISTRY,
        "accreditation",
        "2025-01-15",
        verifier=VERIFIER,
        body="Acreditadora Figurada",
        number="DEMO-V-001",
        valid_until="2075-01-14",
    )
    stage.pass_verification(VERIFIER, SCHOOL, "2025-09-22")
    cause = "A storm tore off part of the façade"
    stage.log(PROMOTER, "reversal", "2026-02-09", project=SCHOOL, losses=f"{facade}:5", cause=cause, intentional="no")
