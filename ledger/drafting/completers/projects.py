"""A new name opens a project, and a verification sees today's figures unless it states others."""

from typing import Any

from cerna.ledger.drafting.completion import completes
from cerna.ledger.drafting.resolver import Resolver
from cerna.ledger.events.codes import new_code
from cerna.ledger.events.kinds import plain
from cerna.ledger.replay.records import Project
from cerna.ledger.replay.verifications import examined_balance, next_kind
from cerna.ledger.views.search import projects_named


@completes("project")
def project(resolver: Resolver, cells: dict[str, str]) -> dict[str, Any]:
    name = cells.get("project")
    known = projects_named(resolver.state, name) if name else []
    # Another promoter's project of the same name is no obstacle; one that is named by code or `party/name` is meant.
    if name is None or any(each.promoter == resolver.author.key or each.name.lower() != name.lower() for each in known):
        return resolver.fields("project", cells)
    others = {column: text for column, text in cells.items() if column != "project"}
    return {"name": name, **resolver.fields("project", others), "project": new_code()}


@completes("verification")
def verification(resolver: Resolver, cells: dict[str, str]) -> dict[str, Any]:
    data = resolver.fields("verification", cells)
    found = resolver.state.get(Project, data.get("project", ""))
    kind = data.get("kind") or (next_kind(resolver.state, found) if found else "initial")
    balance = examined_balance(resolver.state, found, kind) if found else None
    seen = {"net_t": plain(balance.net_t), "credits": balance.credits} if balance else {"net_t": "0", "credits": 0}
    return {"kind": kind, "log_size": resolver.log_size, **seen, **data}
