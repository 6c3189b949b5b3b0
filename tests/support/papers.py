"""Cells that name papers, which the ledger and the app must read alike."""

REFERENCE, OTHER = "26BE7XTVCZAQ2S", "S26FRNMNBSA96Q"

NO_PAPERS = [
    *("PEFC caducado en 2023", "pendente 2025", "PENDIENTE-2025", "FSC pending", "PEFC en trámite", "Pdte. 2025"),
    *("FSC-C012345 (expired)", "PEFC/14-35-00001 venceu", "PEFC/14-35-00001 non vixente", "none", "ningún 1"),
    *("sen certificado 2025", "PEFC no", "no PEFC desde 12/2023", "N/A 2025", "FSC: to be confirmed", "—"),
]
PAPERS = [
    *("PEFC/14-35-00001", "Cert. No. SGS-COC-001234", "FSC 100 %", "PEFC/14-35-00001, caduca en 2028", REFERENCE),
    *("FSC-C012345 expires 2029", "EUTR-2025-17", "Grupo independente PEFC/14-21-00002", "26ES1TBD2345XY"),
]

# The cell, what is public of it, its verification numbers, and whether it has the EU system's shape.
DUE_DILIGENCE_CELLS = [
    (f"{REFERENCE}, {OTHER}", f"{REFERENCE}, {OTHER}", [], True),
    (f"{REFERENCE} / SEKUYXPP", REFERENCE, ["SEKUYXPP"], True),
    (f"{REFERENCE.lower()}-k7q2z", REFERENCE, ["k7q2z"], True),
    (f"Nº de verificación: 12AB3456; referencia: {REFERENCE}", REFERENCE, ["12AB3456"], True),
    (f"K7Q2ZP9X {REFERENCE}", REFERENCE, ["K7Q2ZP9X"], True),
    (f"{REFERENCE} (AAAA1111) e {OTHER} (BBBB2222)", f"{REFERENCE} {OTHER}", ["AAAA1111", "BBBB2222"], True),
    (f"{REFERENCE} K7Q2ZP9X castaño", f"{REFERENCE} … castaño", ["K7Q2ZP9X"], False),
    (f"{REFERENCE} PENDIENTE", f"{REFERENCE} PENDIENTE", [], False),
    (f"{REFERENCE}X", f"{REFERENCE}X", [], False),
    ("EUTR-2025-17", "EUTR-2025-17", [], False),
]
