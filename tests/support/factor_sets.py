"""A plainly fictional revision of the methodology. No real one exists yet."""

import json

from cerna.ledger.carbon.methodology import factor_tables, load_methodology
from cerna.ledger.demo.stage import REGISTRY

FICTIONAL = "fictional-9.9"


def fictional_tables():
    """Electricity at 0.33 instead of 0.13."""
    tables = factor_tables(load_methodology())
    tables["title"] = "A fictional factor set, for tests"
    tables["factors"]["electricity"]["value"] = "0.33"
    return tables


def adopt(world, tables=None, version=FICTIONAL, date="2025-09-22"):
    cells = {"version": version, "factor_set": json.dumps(tables or fictional_tables()), "reason": "A test"}
    return world.log(REGISTRY, "methodology", date, **cells)


def upgrade(world, date="2025-09-22"):
    return world.log(REGISTRY, "upgrade", date, revision="2")
