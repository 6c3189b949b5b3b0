"""Timber from a supplier outside the ledger. The event holds what the supplier's document states."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any

from stdnum.es import nif

from cerna.ledger.events.kinds import DECIMAL_PATTERN, BadValueError, Choice, Day, Flag, Quantity, Text, shown
from cerna.ledger.events.look import Look
from cerna.ledger.events.model import missing
from cerna.ledger.events.types.timber import PRODUCTS, Origin
from cerna.ledger.problems import Problem
from cerna.ledger.revisions import Rule

LEVELS = {"bis": "B", "product_epd": "C", "sector_epd": "D"}
MOST_PER_UNIT = 1_000_000
MOST_DENSITY_KG_M3 = 1_500

BIS_ACTIVITY = (
    *("fuel_l_m3", "forest_km", "electricity_kwh_m3", "heat_kwh_m3"),
    *("adhesive_kg_m3", "site_km", "loss_pct"),
)
_BIS_REQUIRED = ("emissions_kg_m3", "stored_kg_m3")
_BIS_ONLY = (*_BIS_REQUIRED, *BIS_ACTIVITY, "heat_source", "adhesive")
_EPD_REQUIRED = (
    *("standard", "valid_until", "declared_unit"),
    *("carbon_content", "carbon_unit", "a1_a3_fossil", "a1_a3_biogenic"),
)
_EPD_ONLY = (
    *_EPD_REQUIRED,
    *("epd_number", "valid_from", "declared_amount", "unit_mass_kg", "thickness_mm", "packaging_carbon"),
    *("a1_a3_luluc", "a4_fossil", "a4_biogenic", "a4_luluc", "a5_fossil", "a5_biogenic", "a5_luluc"),
)


def bare_tax_id(stated: str) -> str:
    """A tax number without case, punctuation or country, so that every way of writing it compares equal."""
    return re.sub(r"^[A-Z]{2}", "", re.sub(r"[^A-Z0-9]", "", stated.upper()))


class SupplierTaxId(Text):
    def __init__(self, about: str) -> None:
        super().__init__(about, longest=24)

    def parse(self, value: Any) -> str:
        stated = super().parse(value)
        compact = re.sub(r"[ ./-]", "", stated.upper())
        # Other countries' schemes change, and the replay must not: only their form is checked.
        is_foreign = re.fullmatch(r"(?!ES)[A-Z]{2}(?=.*[0-9])[A-Z0-9]{2,18}", compact)
        if not (is_foreign or (compact.isascii() and nif.is_valid(compact))):
            remedy = "Check its digits. A foreign number begins with its country, as in PT or AT."
            raise BadValueError(f"{shown(stated)} is not a valid NIF.", remedy)
        return stated


class SignedQuantity(Quantity):
    def parse(self, value: Any) -> Decimal:
        if type(value) is str and value.startswith("-") and not value.startswith("--"):
            return super().parse(value[1:]).copy_negate()
        return super().parse(value)

    def from_text(self, text: str) -> str:
        return "-" + super().from_text(text[1:]) if text.startswith(("-", "−")) else super().from_text(text)

    def schema(self) -> dict[str, Any]:
        return super().schema() | {"pattern": f"^-?{DECIMAL_PATTERN}$"}


def _bis(about: str, unit: str, most: int = 40_000) -> Quantity:
    return Quantity(f"BIS: {about}", unit, most=most)


def _fossil(module: str) -> Quantity:
    return Quantity(f"EPD: GWP-fossil of {module}, per declared unit", "kg CO₂e", most=MOST_PER_UNIT)


def _signed(indicator: str, module: str) -> Quantity:
    about = f"EPD: GWP-{indicator} of {module}, per declared unit, with its sign"
    return SignedQuantity(about, "kg CO₂e", most=MOST_PER_UNIT)


def _size(about: str, unit: str) -> Quantity:
    return Quantity(f"EPD: {about}", unit, positive=True, most=MOST_PER_UNIT)


def _carbon(where: str) -> Quantity:
    return Quantity(f"EPD: biogenic carbon in the {where}, per declared unit", "carbon_unit", most=MOST_PER_UNIT)


class Declaration(Origin, frozen=True, kw_only=True):
    """A supplier delivered timber with a BIS or an EPD. The date is the delivery's; the document is the evidence."""

    TYPE = "declaration"
    AUTHORS = ("mill", "installer", "promoter", "buyer")
    LOOK = Look(
        title=("Declaración", "Declaración", "Declaration"),
        menu="Timber",
        required_when={"document": " without --epd"},
        action=("Compra con DAP ou BIS", "Compra con DAP o BIS", "Bought with an EPD or BIS"),
        first=("document", "lot", "volume_m3", "supplier", "supplier_tax_id", "supplier_lot", "product", "evidence"),
        needed=("evidence",),
        icon="paper",
        stop=("Provedor", "Proveedor", "Supplier"),
    )

    document: Annotated[str, Choice("Batch Impact Statement (level B), product EPD (C) or sector EPD (D)", [*LEVELS])]
    supplier: Annotated[str, Text("The supplier's trading name", longest=120)]
    supplier_tax_id: Annotated[str, SupplierTaxId("Its NIF, or a foreign number with its country first; public")]
    supplier_lot: Annotated[str, Text("The supplier's own lot number", longest=64)]
    product: Annotated[str, Choice("What was delivered", PRODUCTS)]
    product_name: Annotated[str | None, Text("The product's trade name")] = None
    species: Annotated[str | None, Text("Botanical name, such as Pinus pinaster", longest=80)] = None
    certificate: Annotated[str | None, Text("FSC or PEFC certificate code", longest=80)] = None
    certificate_from: Annotated[str | None, Day("The certificate's first valid day"), Rule.REAL_PAPERS] = None
    certificate_until: Annotated[str | None, Day("The certificate's last valid day"), Rule.REAL_PAPERS] = None
    due_diligence: Annotated[str | None, Text("EUDR reference number, or an EUTR declaration's", longest=80)] = None
    felled_by: Annotated[str | None, Day("The day by which all the wood had been felled, if known")] = None
    place: Annotated[str | None, Text("The wood's country or region, for buyers", longest=80)] = None
    other_scheme: Annotated[bool, Flag("The wood is registered in another carbon scheme")] = False
    density_kg_m3: Annotated[
        Decimal | None, Quantity("Stated density", "kg/m³", positive=True, most=MOST_DENSITY_KG_M3)
    ] = None
    moisture_pct: Annotated[Decimal | None, Quantity("Moisture at that density, dry basis", "%", most=250)] = None

    emissions_kg_m3: Annotated[Decimal | None, _bis("total emissions, A1–A5", "kg CO₂e/m³")] = None
    stored_kg_m3: Annotated[Decimal | None, _bis("stored biogenic carbon", "kg CO₂e/m³")] = None
    fuel_l_m3: Annotated[Decimal | None, _bis("diesel used in the forest", "L/m³")] = None
    forest_km: Annotated[Decimal | None, _bis("distance from forest to plant", "km")] = None
    electricity_kwh_m3: Annotated[Decimal | None, _bis("electricity used", "kWh/m³")] = None
    heat_kwh_m3: Annotated[Decimal | None, _bis("heat used", "kWh/m³")] = None
    heat_source: Annotated[str | None, Choice("BIS: fuel burnt", ("natural_gas", "propane", "diesel", "biomass"))] = (
        None
    )
    adhesive_kg_m3: Annotated[Decimal | None, _bis("adhesive used", "kg/m³")] = None
    adhesive: Annotated[str | None, Choice("BIS: kind of adhesive", ("mdi", "muf", "pur", "pvac"))] = None
    site_km: Annotated[Decimal | None, _bis("distance from plant to site", "km")] = None
    loss_pct: Annotated[Decimal | None, _bis("site loss", "%", most=99)] = None

    standard: Annotated[str | None, Choice("EPD: its edition of EN 15804", ("en15804_a2", "en15804_a1"))] = None
    epd_number: Annotated[str | None, Text("EPD: its registration number", longest=120)] = None
    valid_from: Annotated[str | None, Day("EPD: the day that it was issued")] = None
    valid_until: Annotated[str | None, Day("EPD: the last day that it is valid")] = None
    declared_unit: Annotated[str | None, Choice("EPD: its unit", ("m3", "m2", "m", "kg", "t", "piece"))] = None
    declared_amount: Annotated[Decimal | None, _size("how many of that unit its figures are for; 1", "units")] = None
    unit_mass_kg: Annotated[Decimal | None, _size("mass of one m³, m², m or piece", "kg")] = None
    thickness_mm: Annotated[Decimal | None, _size("thickness, for a unit of m²", "mm")] = None
    carbon_content: Annotated[Decimal | None, _carbon("product")] = None
    packaging_carbon: Annotated[Decimal | None, _carbon("packaging")] = None
    carbon_unit: Annotated[str | None, Choice("EPD: the unit of both carbon contents", ("kg_c", "kg_co2e"))] = None
    a1_a3_fossil: Annotated[Decimal | None, _fossil("A1–A3")] = None
    a1_a3_biogenic: Annotated[Decimal | None, _signed("biogenic", "A1–A3")] = None
    a1_a3_luluc: Annotated[Decimal | None, _signed("luluc", "A1–A3")] = None
    a4_fossil: Annotated[Decimal | None, _fossil("A4")] = None
    a4_biogenic: Annotated[Decimal | None, _signed("biogenic", "A4")] = None
    a4_luluc: Annotated[Decimal | None, _signed("luluc", "A4")] = None
    a5_fossil: Annotated[Decimal | None, _fossil("A5")] = None
    a5_biogenic: Annotated[Decimal | None, _signed("biogenic", "A5")] = None
    a5_luluc: Annotated[Decimal | None, _signed("luluc", "A5")] = None

    def problems(self) -> Iterator[Problem]:
        if not self.evidence:
            yield Problem("missing", "A declaration needs its document.", "Attach the BIS or the EPD.", "evidence")
        is_bis = self.document == "bis"
        this, other = ("A BIS", "an EPD") if is_bis else ("An EPD", "a BIS")
        for name in (*_BIS_REQUIRED, "density_kg_m3") if is_bis else _EPD_REQUIRED:
            if getattr(self, name) is None:
                yield missing(name, f"{this} must state it (§3.5).")
        for name in _EPD_ONLY if is_bis else _BIS_ONLY:
            if getattr(self, name) is not None:
                yield Problem("bad_value", f"Only {other} states it.", "Leave it empty, or change `document`.", name)
        if not is_bis:
            yield from self._epd_problems()

    def _epd_problems(self) -> Iterator[Problem]:
        if self.standard == "en15804_a1":
            message = "Only EPDs to EN 15804+A2 are accepted (§3.5.1), and this one follows +A1."
            yield Problem("epd_standard", message, "Ask the supplier for a current EPD or a BIS.", "standard")
        for module in ("a4", "a5"):
            fossil, *others = (getattr(self, f"{module}_{part}") for part in ("fossil", "biogenic", "luluc"))
            if fossil is None and others != [None, None]:
                yield missing(f"{module}_fossil", f"{module.upper()} is declared without its fossil part.")
        unit = self.declared_unit
        if self.thickness_mm and unit != "m2":
            yield Problem("bad_value", "A thickness converts only a unit of m².", "Leave it empty.", "thickness_mm")
        if self.unit_mass_kg and unit in ("kg", "t"):
            yield Problem("bad_value", "The unit is already a mass.", "Leave it empty.", "unit_mass_kg")
        knows_volume = unit == "m3" or self.thickness_mm
        if unit and not (self.density_kg_m3 or (knows_volume and self.unit_mass_kg)):
            yield missing("density_kg_m3", "The EPD's density is needed, to convert and to check its figures.")
        if unit in ("m2", "m", "piece") and not (self.thickness_mm or self.unit_mass_kg):
            name = "thickness_mm" if unit == "m2" else "unit_mass_kg"
            yield missing(name, f"The EPD's own figure is needed, to convert its unit ({unit}) to m³.")
