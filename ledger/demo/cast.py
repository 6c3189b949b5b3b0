"""The demo's companies and buildings, all fictional."""

from cerna.ledger.demo.stage import REGISTRY, Stage

FORESTER, HAULIER, SAWMILL = "Montes Imaxinarios", "Transportes Ficticios", "Serra de Exemplo"
LAMINATOR, INSTALLER = "Laminados Inventados", "Montaxes de Mentira"
PROMOTER, VERIFIER, BUYER = "Promotora Suposta", "Verificacións Simuladas", "Conservas de Fantasía"
SCHOOL, HOMES, LIBRARY = "Escola do Souto", "Vivendas da Carballeira", "Biblioteca do Regato"


def introduce_companies(stage: Stage) -> None:
    stage.add_party(FORESTER, "forester", municipality="27028")
    stage.add_party(HAULIER, "haulier", municipality="27028")
    site = {"address": "Estrada Imaxinaria 4, Sarria", "plant": "Serradoiro do Regato Inventado"}
    stage.add_party(SAWMILL, "mill", municipality="27057", **site, custody_certificate="PEFC/14-99-00010")
    stage.add_party(LAMINATOR, "mill", municipality="32054", custody_certificate="PEFC/14-99-00011")
    stage.add_party(INSTALLER, "installer", municipality="15078")
    stage.add_party(PROMOTER, "promoter", municipality="15078", tax_id="B00000018", address="Rúa Inventada 1, Santiago")
    stage.add_party(VERIFIER, "verifier")
    stage.add_party(BUYER, "buyer", municipality="36057")
    accredited = {"body": "Acreditadora Figurada", "number": "DEMO-V-001", "valid_until": "2075-01-14"}
    stage.log(REGISTRY, "accreditation", "2025-01-15", verifier=VERIFIER, **accredited)
    for holder in (FORESTER, SAWMILL, LAMINATOR):
        stage.log(holder, "mandate", "2025-01-20", haulier=HAULIER)


def open_project(stage: Stage, name: str, date: str, **details: str) -> None:
    usual = {
        "installers": INSTALLER,
        "works": "new",
        "designer": "Arquitectura Hipotética",
        "site_management": "Dirección de Obra Irreal",
        "public_contact": "carbono@promotora.example",
        "contact_office": "Oficina de sostibilidade",
        "contact_phone": "+34 900 000 000",
        "planned_certification": "PEFC or FSC timber, from mills with a chain-of-custody certificate",
        "planned_legal_origin": "A due-diligence statement (EUDR) with every delivery",
        "insurance": "All-risk insurance, policy DEMO-001",
        "declarations": "additionality + permanence + no_double_counting + dnsh + legal_compliance + truthful_data",
        "baseline": "Reinforced concrete frame",
        "timber_cost_eur_m2": "1420",
        "baseline_cost_eur_m2": "1310",
        "cost_comparison": "cost-comparison.txt",
        "dnsh_evidence": "db-hs-declaration.txt + waste-plan.txt",
        "monitoring_plan": "monitoring-and-risk-plan.txt",
        "monitoring": "A yearly inspection and moisture readings, kept in the building's logbook.",
        "risks": "structural:low:All-risk insurance + environmental:medium:Ventilated façade, checked each winter",
    }
    stage.log(PROMOTER, "project", date, project=name, **usual, **details)
