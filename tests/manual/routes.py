"""docs/reference/routes.md, from the routers and their docstrings."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, get_args

from cerna.api import monitoring
from cerna.api.requests import Caller, OptionalCaller, Overseer
from cerna.api.wire import API_PREFIX
from cerna.ledger.discovery import load_modules
from tests.manual.markdown import codes, first_paragraph, page, table

KEY_NEEDED = (("overseer", Overseer), ("party", Caller), ("optional", OptionalCaller))  # the strictest first
INTRODUCTION = f"""
This page lists every address that `cerna serve` answers. `{API_PREFIX}/openapi.json` has their parameters and schemas,
and [the API page](api.md) explains signing, paging and errors.

The routes in the tables below are under `{API_PREFIX}`, except for the last table's. **Key** says who must sign the
request: any *party*, or an *overseer*, which is the registry or an accredited verifier. *Optional* means that a signed
request may be shown more. A party still gets only [what it may see](confidentiality.md).
"""


def _dependencies(dependant: Any) -> Iterator[Any]:
    for each in dependant.dependencies:
        yield each.call
        yield from _dependencies(each)


def _row(route: Any) -> tuple[str, str, str]:
    used = set(_dependencies(route.dependant))
    key = next((word for word, parameter in KEY_NEEDED if get_args(parameter)[1].dependency in used), "")
    about = first_paragraph(route.description) or f"{route.name.replace('_', ' ').capitalize()}."
    return f"`{', '.join(sorted(route.methods))} {route.path}`", key, about


def _page_rows() -> Iterator[tuple[str, str]]:
    for module in (*load_modules("cerna.api.pages"), monitoring):
        if hasattr(module, "router"):
            paths = dict.fromkeys(route.path_format for route in module.router.routes)
            yield codes(paths), first_paragraph(module.__doc__)


def routes_page() -> str:
    rows_by_tag = defaultdict(list)
    for module in load_modules("cerna.api.routes"):
        tag = next(iter(module.router.tags), module.__name__.rpartition(".")[2])
        rows_by_tag[tag] += map(_row, module.router.routes)
    parts = []
    for tag, rows in sorted(rows_by_tag.items()):
        parts += [f"## {tag.capitalize()}", table(("Route", "Key", "Notes"), rows)]
    return page("Routes", INTRODUCTION, *parts, "## Pages and monitoring", table(("Addresses", "For"), _page_rows()))
