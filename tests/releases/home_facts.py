"""What a stored home holds besides its projects' figures: codes and numbers that every later release must read."""

from contextlib import closing
from hashlib import sha256

from cerna.ledger.demo.cast import HAULIER, PROMOTER, SCHOOL
from cerna.ledger.home import Home
from cerna.ledger.replay.records import Key
from cerna.ledger.store.trip_table import TripTable

ADOPTED_LOT = "MONTE-NOVO"  # of a species that only the adopted methodology lists
SAWN_LOT = "TÁBOA-31"
PACK = "PAQ-01"
MAPPING_NAME = "báscula"
PASSPHRASE = "a passphrase that guards nothing"
WEIGHBRIDGE_EXPORT = (
    "Nº Pesada;F. Salida;Hora;Vehículo;Cliente;Pila;M3;1ª Pesada;2ª Pesada;Carburante;Estado\n"
    f"0041;10/03/2026;08:15;0000 XXX;Exemplo;{ADOPTED_LOT};27,4;39.160;14.500;GO;OK\n"
)


def _picked(view, *names):
    return {name: view[name] for name in names}


def home_facts(cerna, scratch):
    """Of the ledger in $CERNA_HOME."""
    with closing(Home().open()) as ledger, ledger.read() as snapshot:
        keys = [[key.key, key.party, key.job, key.revoked_at] for key in snapshot.state.scan(Key)]
        documents = sorted(sha256(row.pdf).hexdigest() for row in TripTable(snapshot.connection).all_rows())
    saved = cerna.json("backup", "--out", scratch / "counted.zip")
    lots = [cerna.json("show", lot) for lot in (ADOPTED_LOT, SAWN_LOT, PACK)]
    return {
        "counts": _picked(saved, "entries", "checkpoints", "cosignatures", "attachments", "trips"),
        "keys": keys,
        "trips": cerna.json("deca", "--as", HAULIER, "--list"),
        "trip_documents": documents,
        "lots": [_picked(lot, "code", "methodology", "left_m3", "per_m3", "provisional") for lot in lots],
        "school": _picked(cerna.json("credits", SCHOOL), "issued", "paid", "owed", "standing", "serials", "issues"),
        "account": _picked(cerna.json("account", PROMOTER), "held", "ecosoc", "debt"),
    }
