"""The sheets of factors and species, which every formula reads."""

from decimal import Decimal

from cerna.ledger.carbon.methodology import MASS_AT_12_PCT_MOISTURE, UNLISTED_SPECIES, Methodology
from cerna.ledger.reports.workbook.expressions import Expression, call, given_or, is_given, looked_up, when
from cerna.ledger.reports.workbook.tables import Book, Table

_SPECIES_COLUMNS = (
    "species",
    "d0|kg/m³",
    "d12|kg/m³",
    "table_green_to_dry",
    "green_to_dry",
    "density|kg/m³",
    "dry_wood|kg/m³",
)


class Factors:
    def __init__(self, book: Book, methodology: Methodology) -> None:
        self.methodology = methodology
        self._factors = {name: (name, float(factor.value)) for name, factor in methodology.factors.items()}
        table = Table(book, "factors", ("factor", "value", "unit", "section"))
        for name, factor in methodology.factors.items():
            unit = book.words["share"] if factor.unit == "share" else factor.unit
            table.add_row(factor=name, unit=unit, section=factor.source)
            table.set("value", factor.value, "input")
            book.workbook.define_name(self[name].text, f"={table.prefix}$B${table.row + 1}")
        table.name_rows("factors")

        self._species = table = Table(book, "species", _SPECIES_COLUMNS)
        for name, species in (*methodology.species.items(), (book.words["other_species"], UNLISTED_SPECIES)):
            table.add_row(species=name)
            self._unlisted = self._add_species(species.d0, species.d12, species.green_to_dry)
        table.name_rows("species")
        self._species_rows = {row[0]: row for row in zip(*table.values.values(), strict=True)}

    def _add_species(
        self, basic: Decimal | None, air_dry: Decimal | None, ratio: Decimal | None
    ) -> dict[str, Expression]:
        table = self._species
        d0, d12 = table.set("d0", basic, "input"), table.set("d12", air_dry, "input")
        from_d12 = d12 / float(MASS_AT_12_PCT_MOISTURE)
        # MIN passes over a blank cell.
        lower = call("MIN", lambda first, second: min(first or second, second), d0, from_d12)
        figures = {
            "green_to_dry": given_or(table.set("table_green_to_dry", ratio, "input"), 1),
            "density": given_or(d12, self["product_load"] * 1000),
            "dry_wood": when(is_given(d12), lower, d0),
        }
        return {key: table.set(key, figure) for key, figure in figures.items()}

    def __getitem__(self, name: str) -> Expression:
        return Expression(name.replace(".", "_"), self._factors[name][1])

    def chosen(self, family: str, choice: Expression) -> Expression:
        """The factor that a cell chooses, such as `adhesive.` and its kind."""
        return looked_up(choice, "factors", self._factors, 2, f"{family}.")

    def of_species(self, name: Expression, key: str) -> Expression:
        # VLOOKUP reads * and ? as wildcards, so only the table's own names are looked up.
        if name.value not in self.methodology.species:
            return self._unlisted[key]
        return looked_up(name, "species", self._species_rows, self._species.columns[key] + 1)
