"""Timber that became crates."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

from cerna.ledger.events.kinds import Choice, Whole
from cerna.ledger.events.look import Look
from cerna.ledger.events.model import missing
from cerna.ledger.events.types.timber import Handling
from cerna.ledger.problems import Problem

FORMATS = ("une49051", "une49052_1", "une49052_2", "une49053", "une49054", "une49055", "une49056")


class CrateFormat(Choice):
    def __init__(self, about: str) -> None:
        super().__init__(about, FORMATS)

    def from_text(self, text: str) -> str:
        """`UNE 49052-1` and `49051` will do."""
        return super().from_text(re.sub(r"(?i)^(une[ _-]?)?(?=490)", "une", text))


class CrateRun(Handling, frozen=True, kw_only=True):
    """A run of crates was made. It uses up what it draws, and never earns credits."""

    TYPE = "crate_run"
    AUTHORS = ("mill",)
    LOOK = Look(
        title=("Caixas", "Cajas", "Crates"),
        menu="Timber",
        required_when={"from": ""},
        action=("Facer caixas", "Hacer cajas", "Make crates"),
        first=("from", "lot", "crates", "crate_format"),
        needed=("lot",),
        remembered=("crate_format",),
        offered_for=("product",),
        business_step="commissioning",
        counted_in="crates",
        summary=(
            "{crates} caixas feitas con esta madeira. A embalaxe nunca xera créditos de carbono.",
            "{crates} cajas hechas con esta madera. El embalaje nunca genera créditos de carbono.",
            "{crates} crates made from this timber. Packaging never earns carbon credits.",
        ),
        stop=("Caixas", "Cajas", "Crates"),
    )

    crates: Annotated[int, Whole("How many crates were made", least=1, most=100_000_000)]
    crate_format: Annotated[str | None, CrateFormat("Their UNE format")] = None

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if not self.sources and self.lot is None:
            yield missing("from", "A run of crates is drawn from other lots.")

    def consumed_m3(self) -> Decimal:
        return sum([draw.volume_m3 for draw in self.sources], Decimal(0))
