"""What happens to timber. Events hold what was measured, never what was calculated."""

from collections.abc import Iterator
from decimal import Decimal
from operator import attrgetter
from typing import Annotated, Any, ClassVar

from msgspec import Struct, field
from stdnum import ean

from cerna.ledger.events.identifiers import Municipality
from cerna.ledger.events.kinds import (
    BadValueError,
    BatchCode,
    Choice,
    Code,
    Day,
    Digest,
    Flag,
    Many,
    PartyCode,
    Pattern,
    ProjectCode,
    Quantity,
    Text,
    Whole,
    shown,
)
from cerna.ledger.events.look import Look
from cerna.ledger.events.model import Event, Nested, missing
from cerna.ledger.problems import Problem
from cerna.ledger.revisions import Rule

MAX_SOURCES = 1_000
MAX_VOLUME_M3 = 1_000_000

HOLDER_ROLES: tuple[str, ...] = ("forester", "haulier", "mill", "installer", "promoter", "buyer")
PRODUCTS = ("sawn", "glulam", "clt", "lvl", "lsl", "osb", "mdf", "plywood", "particleboard", "packaging", "other")
BYPRODUCTS = ("chips", "sawdust")
MILL_PRODUCTS = (*PRODUCTS, *BYPRODUCTS)
ELEMENTS = (
    *("structure", "partition", "envelope"),
    *("joinery", "flooring", "decoration", "furniture", "temporary", "walkway"),
)
LOADINGS = ("full", "medium", "medium_empty_return", "low_empty_return")
HEAT_SOURCES = ("natural_gas", "propane", "diesel", "biomass")

# The amounts that can wait for a bill, and what each one measures.
RESOURCE_OF = {
    "electricity_kwh": "electricity",
    "heat_kwh": "heat",
    "heat_mj": "heat",
    "fuel_l": "fuel",
    "lubricant_kg": "lubricant",
}
# Any of these marks a volume as an estimate.
ESTIMATE_FIELDS = ("t_per_m3", "m3_per_st", "bark_factor", "estimated")

TONNES_PER_M3 = Quantity("Tonnes per m³, for a volume given in tonnes", "t/m³", positive=True, most=2)
SOLID_PER_STERE = Quantity("Solid m³ per stere, for a volume given in steres", "m³/st", positive=True, most=1)
BARK_FACTOR = Quantity("m³ under bark per m³ over bark, for a volume over bark", "0 to 1", positive=True, most=1)
METER = Text("The meter, if you have several", longest=40)
YARD = Text("The yard that it is tipped into", longest=64)


class LotName(Text):
    def __init__(self, about: str) -> None:
        super().__init__(about, longest=64)

    def parse(self, value: Any) -> str:
        name = super().parse(value)
        if "+" in name or ":" in name:
            raise BadValueError(f"{shown(name)} holds + or :, which separate lots in `from`.", "Rename the lot.")
        return name


class Gtin(Pattern):
    def __init__(self, about: str) -> None:
        super().__init__(about, "[0-9]{14}", "Use the 8, 12, 13 or 14 digits under the barcode.")

    def parse(self, value: Any) -> str:
        digits = super().parse(value)
        if not ean.is_valid(digits):
            raise BadValueError(f"{digits} has a wrong check digit.", self.remedy)
        return digits

    def from_text(self, text: str) -> str:
        return text.zfill(14) if len(text) in (8, 12, 13) else text


def volume(about: str, *, positive: bool = True) -> Quantity:
    return Quantity(about, "m³", positive=positive, most=MAX_VOLUME_M3)


def stated_factor(what: str) -> Quantity:
    return Quantity(f"Your own factor for {what}, inside the methodology's range; needs evidence", "factor", most=10)


def pending_among(*fields: str) -> Many:
    return Many("The amounts that are left out until their bill comes", Choice("Field", fields))


class Draw(Struct, frozen=True, gc=False):
    batch: Annotated[str, BatchCode("The batch drawn from")]
    volume_m3: Annotated[Decimal, volume("Volume drawn")]


_batch_of = attrgetter("batch")


class TimberEvent(Event, frozen=True, kw_only=True):
    """An event in a batch's life. Only these can be corrected."""

    AUTHORS = HOLDER_ROLES

    batch: Annotated[str, BatchCode("The batch that the event makes or acts on")]
    group: Annotated[str | None, Code("The same on the statements that one row or form made"), Rule.MILL_WORK] = None


class Origin(TimberEvent, frozen=True, kw_only=True):
    """Brings timber into the ledger."""

    lot: Annotated[str, LotName("Your name for the batch")]
    volume_m3: Annotated[Decimal, volume("Solid volume; under bark for roundwood")]


class Handling(TimberEvent, frozen=True, kw_only=True):
    """Acts on one batch or, with `from`, on a new batch drawn from others."""

    lot: Annotated[str | None, LotName("Your name for the batch")] = None
    sources: Annotated[
        tuple[Draw, ...],
        Many("Lots drawn on: A:20 + B is 20 m³ of A and all of B", Nested("Draw", Draw), most=MAX_SOURCES),
    ] = field(default=(), name="from")
    from_yard: Annotated[
        str | None, Text("The yard whose oldest lots are drawn, with input_m3", longest=64), Rule.MILL_WORK
    ] = None

    def problems(self) -> Iterator[Problem]:
        if bool(self.sources) != (self.lot is not None):
            yield missing("lot" if self.sources else "from", "A new batch needs both `lot` and `from`.")
        if self.sources and len({self.batch, *map(_batch_of, self.sources)}) <= len(self.sources):
            yield Problem("bad_value", "It names the same batch twice.", "Name each batch once.", "from")

    def consumed_m3(self) -> Decimal | None:
        """What the event takes out of stock for good; None if it acts on the whole batch instead."""
        return None


class WholeBatch(Handling, frozen=True, kw_only=True):
    """Changes all of a batch."""

    input_m3: Annotated[Decimal | None, volume("All that is left of the batch, when there is no `from`")] = None

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if bool(self.sources) == (self.input_m3 is not None):
            yield Problem("bad_value", "State either `input_m3` or `from`.", "Give exactly one.", "input_m3")


class Harvest(Origin, frozen=True, kw_only=True):
    """Timber was felled: a new batch of roundwood."""

    TYPE = "harvest"
    AUTHORS = ("forester",)
    LOOK = Look(
        title=("Corta", "Corta", "Harvest"),
        menu="Timber",
        required_when={
            "volume_m3": " unless machine files give it",
            "species": " unless machine files give it",
            "fuel_l": " unless machine files give it",
        },
        action=("Nova corta", "Nueva corta", "New harvest"),
        first=(
            "lot",
            "species",
            "volume_m3",
            "fuel_l",
            "lubricant_kg",
            "felling_licence",
            "due_diligence",
            "place",
            "plots",
        ),
        remembered=("species", "certificate"),
        icon="tree",
        stop=("Monte", "Monte", "Forest"),
    )

    species: Annotated[str, Text("Botanical name, such as Pinus pinaster", longest=80)]
    fuel_l: Annotated[Decimal, Quantity("Diesel used", "L")]
    lubricant_kg: Annotated[Decimal, Quantity("Lubricants used", "kg")]
    certificate: Annotated[str | None, Text("FSC or PEFC certificate code", longest=80)] = None
    certificate_from: Annotated[str | None, Day("The certificate's first valid day"), Rule.REAL_PAPERS] = None
    certificate_until: Annotated[str | None, Day("The certificate's last valid day"), Rule.REAL_PAPERS] = None
    due_diligence: Annotated[str | None, Text("EUDR reference number, or an EUTR declaration's", longest=80)] = None
    municipality: Annotated[str | None, Municipality("INE code of the municipality")] = None
    place: Annotated[str | None, Text("The municipality or forest, by name, for buyers", longest=80)] = None
    plots: Annotated[str | None, Digest("The felled plots, as GeoJSON or KML, for verifiers")] = None
    published_plots: Annotated[str | None, Digest("The felled plots, as GeoJSON or KML, for anyone")] = None
    felling_licence: Annotated[str | None, Text("Felling licence or notice number", longest=80)] = None
    other_scheme: Annotated[bool, Flag("The wood is registered in another carbon scheme")] = False
    residues_burnt: Annotated[bool, Flag("Residues were burnt on site, which the methodology forbids")] = False
    estimated: Annotated[
        bool | None, Flag("The volume is an estimate, which a felling_end will close"), Rule.MILL_WORK
    ] = None
    t_per_m3: Annotated[Decimal | None, TONNES_PER_M3, Rule.MILL_WORK] = None
    m3_per_st: Annotated[Decimal | None, SOLID_PER_STERE, Rule.MILL_WORK] = None
    bark_factor: Annotated[Decimal | None, BARK_FACTOR, Rule.MILL_WORK] = None
    pending: Annotated[tuple[str, ...], pending_among("fuel_l", "lubricant_kg"), Rule.MILL_WORK] = ()
    meter: Annotated[str | None, METER, Rule.MILL_WORK] = None

    @property
    def is_estimate(self) -> bool:
        return bool(self.estimated or self.t_per_m3 or self.m3_per_st or self.bark_factor)


class Regroup(Handling, frozen=True, kw_only=True):
    """Batches were split or merged, and nothing else happened to them."""

    TYPE = "regroup"
    LOOK = Look(
        title=("Reagrupación", "Reagrupación", "Regroup"),
        menu="Timber",
        required_when={"from": ""},
        action=("Dividir ou xuntar", "Dividir o juntar", "Split or merge"),
        first=("from", "lot"),
        needed=("lot",),
        offered_for=("roundwood", "product", "declared"),
        business_step="repackaging",
        icon="merge",
    )

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if not self.sources and self.lot is None:
            yield missing("from", "A regroup draws on other batches.")


class Leg(WholeBatch, frozen=True, kw_only=True):
    distance_km: Annotated[Decimal, Quantity("Length of this leg", "km", positive=True, most=40_000)]
    mass_t: Annotated[Decimal | None, Quantity("Net weight of the load", "t", positive=True)] = None
    mode: Annotated[str | None, Choice("Means of transport", ("road", "rail", "sea"))] = None
    fuel_type: Annotated[str | None, Choice("Fuel", ("diesel", "b20", "fame", "hvo", "lbg"))] = None
    fuel_certificate: Annotated[str | None, Text("The biofuel's certificate", longest=80)] = None
    loading: Annotated[str | None, Choice("How full the lorry ran, for converted wood by road", LOADINGS)] = None
    loading_factor: Annotated[Decimal | None, stated_factor("the loading")] = None
    to: Annotated[str | None, PartyCode("The party that holds the batch afterwards")] = None
    yard: Annotated[str | None, YARD, Rule.MILL_WORK] = None
    t_per_m3: Annotated[Decimal | None, TONNES_PER_M3, Rule.MILL_WORK] = None
    m3_per_st: Annotated[Decimal | None, SOLID_PER_STERE, Rule.MILL_WORK] = None
    bark_factor: Annotated[Decimal | None, BARK_FACTOR, Rule.MILL_WORK] = None

    @property
    def is_estimate(self) -> bool:
        return bool(self.t_per_m3 or self.m3_per_st or self.bark_factor)


class Transport(Leg, frozen=True, kw_only=True):
    """One leg from the forest, or between plants."""

    TYPE = "transport"
    LOOK = Look(
        title=("Transporte", "Transporte", "Transport"),
        menu="Timber",
        action=("Cargar un camión", "Cargar un camión", "Load a lorry"),
        first=("from", "mass_t", "ref", "to", "distance_km", "evidence"),
        remembered=("to", "plate", "driver", "mode", "fuel_type", "fuel_certificate"),
        icon="lorry",
    )


class Delivery(Leg, frozen=True, kw_only=True):
    """One leg towards the building site."""

    TYPE = "delivery"
    LOOK = Look(
        title=("Entrega", "Entrega", "Delivery"),
        menu="Timber",
        action=("Enviar á obra", "Enviar a obra", "Deliver to site"),
        first=("from", "mass_t", "ref", "to", "distance_km", "evidence"),
        remembered=("to", "plate", "driver", "mode", "fuel_type", "fuel_certificate", "loading"),
        icon="lorry",
    )


class Conversion(WholeBatch, frozen=True, kw_only=True):
    AUTHORS = ("mill",)
    NEEDS_HEAT: ClassVar[bool] = False

    volume_m3: Annotated[Decimal, volume("Volume that came out")]
    electricity_kwh: Annotated[Decimal, Quantity("Electricity used", "kWh")]
    product: Annotated[str | None, Choice("What came out; required when roundwood is converted", MILL_PRODUCTS)] = None
    heat_kwh: Annotated[Decimal | None, Quantity("Heat used; 0 for air drying", "kWh")] = None
    heat_mj: Annotated[Decimal | None, Quantity("Heat used, instead of heat_kwh", "MJ")] = None
    heat_source: Annotated[str | None, Choice("Fuel burnt", HEAT_SOURCES)] = None
    adhesive_kg: Annotated[Decimal | None, Quantity("Adhesive used; required for glued products", "kg")] = None
    adhesive: Annotated[str | None, Choice("Kind of adhesive", ("mdi", "muf", "pur", "pvac"))] = None
    adhesive_factor: Annotated[Decimal | None, stated_factor("the adhesive")] = None
    packaging_kg: Annotated[Decimal | None, Quantity("Packaging used", "kg")] = None
    packaging: Annotated[str | None, Choice("Kind of packaging", ("plastic", "cardboard", "wood"))] = None
    packaging_factor: Annotated[Decimal | None, stated_factor("the packaging")] = None
    allocation: Annotated[
        Decimal | None, Quantity("Allocation factor FA, on the first conversion only", "0 to 1", positive=True, most=1)
    ] = None
    density_kg_m3: Annotated[Decimal | None, Quantity("Measured density", "kg/m³", positive=True, most=1_500)] = None
    moisture_pct: Annotated[Decimal | None, Quantity("Moisture at that density, dry basis", "%", most=250)] = None
    gtin: Annotated[str | None, Gtin("The product's GTIN; anyone who has it and the lot can open the page")] = None
    byproduct_m3: Annotated[
        Decimal | None, volume("Chips and sawdust that came out besides; `outputs` fills it in"), Rule.MILL_WORK
    ] = None
    pending: Annotated[tuple[str, ...], pending_among("electricity_kwh", "heat_kwh", "heat_mj"), Rule.MILL_WORK] = ()
    meter: Annotated[str | None, METER, Rule.MILL_WORK] = None

    @property
    def all_outputs_m3(self) -> Decimal:
        return self.volume_m3 + self.byproduct_m3 if self.byproduct_m3 else self.volume_m3

    def rules_needed(self) -> Iterator[tuple[Rule, str]]:
        yield from super().rules_needed()
        if self.product in BYPRODUCTS:
            yield Rule.MILL_WORK, "product"

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if self.heat_source is None and ("heat_kwh" in self.pending or "heat_mj" in self.pending):
            yield Problem("missing", "Pending heat needs its fuel.", "Say which was burnt.", "heat_source")
        if self.heat_kwh is not None and self.heat_mj is not None:
            yield Problem("bad_value", "Heat is given in both kWh and MJ.", "Give it once.", "heat_mj")
        if self.heat_kwh is None and self.heat_mj is None and (self.NEEDS_HEAT or self.heat_source):
            yield missing("heat_kwh", "The heat is required, as heat_kwh or heat_mj (0 for air drying).")
        for amount, kind, name in (
            (self.heat_kwh or self.heat_mj, self.heat_source, "heat_source"),
            (self.adhesive_kg, self.adhesive, "adhesive"),
            (self.packaging_kg, self.packaging, "packaging"),
        ):
            if amount and kind is None:
                yield Problem("missing", "An amount is given without its kind.", "Say which was used.", name)
            if amount is None and kind and name != "heat_source":
                yield missing(f"{name}_kg", f"The {name} is named without its amount.")


class Processing(Conversion, frozen=True, kw_only=True):
    """Sawing, planing, gluing or pressing."""

    TYPE = "processing"
    LOOK = Look(
        title=("Transformación", "Transformación", "Processing"),
        menu="Timber",
        action=("Serrar ou transformar", "Aserrar o transformar", "Saw or process"),
        first=("from", "product", "volume_m3", "electricity_kwh", "lot"),
        offered_for=("product",),
        icon="mill",
        stop=("Fábrica", "Fábrica", "Mill"),
    )


class Drying(Conversion, frozen=True, kw_only=True):
    """Kiln or air drying. It takes the fields of processing too, so one event can cover both."""

    TYPE = "drying"
    NEEDS_HEAT = True
    LOOK = Look(
        title=("Secado", "Secado", "Drying"),
        menu="Timber",
        required_when={"heat_kwh": " without --heat-mj"},
        action=("Secar", "Secar", "Dry"),
        first=("from", "volume_m3", "heat_kwh", "heat_source", "electricity_kwh", "density_kg_m3", "moisture_pct"),
        remembered=("heat_source",),
        icon="heat",
        stop=("Fábrica", "Fábrica", "Mill"),
    )


class Installation(Handling, frozen=True, kw_only=True):
    """Timber was built into a project."""

    TYPE = "installation"
    AUTHORS = ("installer",)
    LOOK = Look(
        title=("Instalación", "Instalación", "Installation"),
        menu="Timber",
        action=("Instalar", "Instalar", "Install"),
        first=("project", "element", "volume_m3", "lost_m3", "fuel_l", "electricity_kwh", "waste_kg"),
        remembered=("project", "service_life_years", "waste_route"),
        icon="house",
        stop=("Obra", "Obra", "Building"),
    )

    volume_m3: Annotated[Decimal, volume("Volume installed")]
    lost_m3: Annotated[Decimal, volume("Offcuts and other site losses", positive=False)]
    project: Annotated[str, ProjectCode("The project")]
    element: Annotated[str, Choice("What the timber became", ELEMENTS)]
    service_life_years: Annotated[int, Whole("Reference service life", most=1_000)]
    fuel_l: Annotated[Decimal, Quantity("Diesel used", "L")]
    electricity_kwh: Annotated[Decimal, Quantity("Electricity used", "kWh")]
    waste_kg: Annotated[Decimal, Quantity("Site waste", "kg")]
    waste_route: Annotated[str | None, Choice("Where it went", ("recycling", "energy", "mixed", "landfill"))] = None
    waste_factor: Annotated[Decimal | None, stated_factor("the waste route")] = None

    def consumed_m3(self) -> Decimal:
        return self.volume_m3 + self.lost_m3


class Disposal(Handling, frozen=True, kw_only=True):
    """A volume left stock for good."""

    TYPE = "disposal"
    LOOK = Look(
        title=("Baixa", "Baja", "Disposal"),
        menu="Timber",
        action=("Dar de baixa", "Dar de baja", "Write off"),
        first=("volume_m3", "reason"),
        offered_for=("roundwood", "product", "declared"),
    )

    volume_m3: Annotated[Decimal, volume("Volume that left")]
    reason: Annotated[str, Text("Why: sold outside the ledger, burnt, spoiled, a stock count…")]

    def consumed_m3(self) -> Decimal:
        return self.volume_m3
