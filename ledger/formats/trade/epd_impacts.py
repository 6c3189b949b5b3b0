"""What an EPD's data set states for each category of the Environmental Footprint."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from cerna.ledger.footprint.categories import CATEGORIES
from cerna.ledger.formats.trade import ilcd
from cerna.ledger.formats.trade.epd_cells import by_module
from cerna.ledger.formats.trade.epds import is_epd_json
from cerna.ledger.formats.trade.markup import whole
from cerna.ledger.formats.trade.recognition import of_kind
from cerna.ledger.formats.trade.sources import Source, read_json, unpacked
from cerna.ledger.problems import RefusedError


def _datasets(source: Source) -> list[ilcd.Dataset]:
    with unpacked(source) as members:
        documents = map(read_json, of_kind(members, "json"))
        from_xml = [ilcd.from_process_xml(whole(each)) for each in of_kind(members, "ilcd_process")]
        return from_xml or [ilcd.from_json(each) for each in documents if is_epd_json(each)]


def _total(stated: dict[str, Decimal], modules: Sequence[str]) -> Decimal | None:
    parts = list(modules)
    if "A1-A3" in parts and "A1-A3" not in stated:
        parts = ["A1", "A2", "A3", *(part for part in parts if part != "A1-A3")]
    return sum([stated[part] for part in parts], Decimal(0)) if stated.keys() >= set(parts) else None


def epd_impacts(source: Source, modules: Sequence[str]) -> dict[str, Decimal]:
    """Category → impact of these modules, per declared unit. A file that is not one data set states none."""
    with suppress(RefusedError):
        if len(datasets := _datasets(source)) == 1:
            totals = {
                name: _total(by_module(source, datasets[0], [category.epd_indicator], name), modules)
                for name, category in CATEGORIES.items()
            }
            return {name: total for name, total in totals.items() if total is not None}
    return {}
