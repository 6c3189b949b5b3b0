"""What one m³ of a batch carries. Emissions and stored carbon are in kg CO₂e."""

from collections.abc import Sequence
from decimal import Decimal
from operator import attrgetter, mul
from types import NoneType

from msgspec import Struct
from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ONE, ZERO, Methodology

# A merged batch has a trait only if every source has it.
HAULED, DRIED, DELIVERED = "hauled", "dried", "delivered"
CERTIFIED, DUE_DILIGENCE, UNCLAIMED = "certified", "due_diligence", "unclaimed"
MEASURED_DENSITY, MEASURED_DRY_WOOD = "measured_density", "measured_dry_wood"
IN_DATE = "in_date"
# These only steer later formulas, so a merge that loses one warns nobody.
UNDER_EUDR_OR_MOVED, AT_LATER_PLANT = "under_eudr_or_moved", "at_later_plant"


class Emission(Struct, frozen=True, array_like=True, gc=False):
    fossil: Decimal
    biogenic: Decimal = ZERO
    land_use: Decimal = ZERO

    @property
    def total(self) -> Decimal:
        return self.fossil + self.biogenic + self.land_use


class Declared(Struct, frozen=True, array_like=True, gc=False):
    """What a supplier's document gives for one m³."""

    level: str
    stored: Decimal
    undivided: Emission  # A1–A5 on a BIS, A1–A3 on an EPD
    a4: Emission | None = None
    a5: Emission | None = None
    valid_until: str | None = None

    @property
    def is_bis(self) -> bool:
        return self.level == "B"


class Timber(Struct, frozen=True, array_like=True, gc=False):
    species: tuple[tuple[str, Decimal], ...]  # name and share of the volume
    traits: frozenset[str]
    green_to_dry: Decimal
    density_kg_m3: Decimal  # for freight
    dry_wood_kg_m3: Decimal | None
    felled_dry_wood_kg_m3: Decimal | None  # dry wood of the felled timber behind this m³
    a1: Decimal
    a2_roundwood: Decimal = ZERO
    a2_freight: Decimal = ZERO
    a3_fossil: Decimal = ZERO
    a3_biogenic: Decimal = ZERO
    a4: Decimal = ZERO
    allocation: Decimal = ONE
    adhesive_kg_m3: Decimal = ZERO
    electricity_kwh_m3: Decimal = ZERO
    products: tuple[str, ...] = ()  # none while it is roundwood
    declared: Declared | None = None  # the numbers above then hold only the legs logged since
    provisional: bool = False  # some energy behind it waits for its bill
    byproduct: bool = False  # it holds chips or sawdust that have not been made into a board
    covered_km: Decimal = ZERO  # what is left of the distance to the site that its BIS allows for
    covered_loss: Decimal = ZERO  # the share lost on site that its BIS allows for


class Modules(Struct, frozen=True, array_like=True, gc=False):
    """A1 to A5 per m³. In traced wood only A3 and A5 have a biogenic part, and land use is 0 (§3.2.1)."""

    a1: Decimal
    a2: Decimal
    a3: Decimal
    a4: Decimal
    a5: Decimal
    a3_biogenic: Decimal
    a5_biogenic: Decimal
    stored: Decimal | None  # None without a dry density
    declared: Declared | None = (
        None  # its undivided total is in none of a1 to a5; its A4 and A5, if set, split those above
    )

    @property
    def emissions(self) -> Decimal:
        logged = self.a1 + self.a2 + self.a3 + self.a4 + self.a5
        return logged + self.declared.undivided.total if self.declared else logged

    @property
    def parts(self) -> dict[str, Emission]:
        """Each module by origin, with `a1_a3` or `a1_a5` for a declared total. A BIS's is all taken as fossil."""
        parts = {
            "a1": Emission(self.a1),
            "a2": Emission(self.a2),
            "a3": Emission(self.a3 - self.a3_biogenic, self.a3_biogenic),
            "a4": Emission(self.a4),
            "a5": Emission(self.a5 - self.a5_biogenic, self.a5_biogenic),
        }
        if declared := self.declared:
            parts["a1_a5" if declared.is_bis else "a1_a3"] = declared.undivided
            parts |= {"a4": declared.a4 or parts["a4"], "a5": declared.a5 or parts["a5"]}
        return parts

    @property
    def biogenic(self) -> Decimal:
        return sum([part.biogenic for part in self.parts.values()], ZERO)

    @property
    def land_use(self) -> Decimal:
        return sum([part.land_use for part in self.parts.values()], ZERO)

    @property
    def net(self) -> Decimal | None:
        return None if self.stored is None else self.stored - self.emissions


def modules_of(timber: Timber, methodology: Methodology) -> Modules:
    """The figures of a batch as it now stands."""
    if declared := timber.declared:
        a4 = declared.a4 if declared.a4 and declared.a4.total >= timber.a4 else None
        standing = replace(declared, a4=a4, a5=None)
        a2 = timber.a2_freight
        return Modules(ZERO, a2, ZERO, a4.total if a4 else timber.a4, ZERO, ZERO, ZERO, declared.stored, standing)
    dry_wood = timber.dry_wood_kg_m3
    stored = None if dry_wood is None else dry_wood * methodology.factors["carbon_fraction"].value * 44 / 12
    a2, a3 = timber.a2_roundwood + timber.a2_freight, timber.a3_fossil + timber.a3_biogenic
    return Modules(timber.a1, a2, a3, timber.a4, ZERO, timber.a3_biogenic, ZERO, stored)


_NOT_NUMBERS = ("species", "traits", "products", "declared", "provisional", "byproduct")
_AVERAGED = tuple(name for name in Timber.__struct_fields__ if name not in _NOT_NUMBERS)
_averaged_of = attrgetter(*_AVERAGED)


def blend(sources: Sequence[tuple[Timber, Decimal]]) -> Timber:
    """The volume-weighted mean of (timber, m³) pairs. A number unknown in one source is unknown in the mean."""
    timbers, volumes_m3 = zip(*sources, strict=True)
    total_m3 = sum(volumes_m3, ZERO)
    numbers: dict[str, Decimal | None] = {}
    for name, values in zip(_AVERAGED, zip(*map(_averaged_of, timbers), strict=True), strict=True):
        if values.count(values[0]) == len(values):
            numbers[name] = values[0]
        elif NoneType in map(type, values):  # comparing a Decimal with None is slow
            numbers[name] = None
        else:
            numbers[name] = sum(map(mul, values, volumes_m3)) / total_m3
    species_m3: dict[str, Decimal] = {}
    for timber, volume_m3 in sources:
        for name, share in timber.species:
            species_m3[name] = species_m3.get(name, ZERO) + share * volume_m3
    return Timber(
        species=tuple([(name, volume_m3 / total_m3) for name, volume_m3 in sorted(species_m3.items())]),
        traits=frozenset.intersection(*[timber.traits for timber, _ in sources]),
        products=tuple(sorted({product for timber, _ in sources for product in timber.products})),
        declared=sources[0][0].declared,
        provisional=any(timber.provisional for timber in timbers),
        byproduct=any(timber.byproduct for timber in timbers),
        **numbers,  # type: ignore[arg-type]  # only the two dry wood fields can be None
    )
