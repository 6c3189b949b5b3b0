"""Building projects: Annex I's data, the bill of quantities, co-benefits, and entering and leaving the register."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

from msgspec import Struct

from cerna.ledger.events.identifiers import Municipality
from cerna.ledger.events.kinds import Choice, Day, Digest, Many, PartyCode, Pattern, ProjectCode, Quantity, Text, Whole
from cerna.ledger.events.look import Look
from cerna.ledger.events.model import Event, Nested, missing
from cerna.ledger.events.types.timber import ELEMENTS, PRODUCTS, volume
from cerna.ledger.problems import Problem
from cerna.ledger.revisions import Rule

MAX_BILL_ITEMS = 300

WORKS = ("new", "rehabilitation", "refurbishment", "extension", "reconstruction", "other")
USES = (
    *("agricultural", "industrial", "commercial", "recreational", "hotel", "offices", "residential"),
    *("health", "social_care", "educational", "cultural_sports", "other"),
)
REQUIRED_DECLARATIONS = ("additionality", "permanence", "no_double_counting", "dnsh")
DECLARATIONS = (*REQUIRED_DECLARATIONS, "legal_compliance", "truthful_data")

CANCELLATION_GROUNDS = ("not_reporting", "loss_of_permanence")  # Decree 95/2025, art. 41

_COORDINATES = Pattern(
    "Latitude and longitude of the plot",
    r"-?[1-8]?[0-9](\.[0-9]{1,8})?, ?-?(1[0-7][0-9]|[1-9]?[0-9])(\.[0-9]{1,8})?",
    "Write decimal degrees, latitude first: 42.8805, -8.5457.",
)


def _area(about: str) -> Quantity:
    return Quantity(about, "m²", positive=True, most=10_000_000)


class Building(Struct, frozen=True):
    floor_area_m2: Annotated[Decimal, _area("Built area")]
    use: Annotated[str, Choice("Its use", USES)]
    name: Annotated[str, Text("Its name", longest=120)]


class Risk(Struct, frozen=True):
    kind: Annotated[str, Choice("Kind of risk", ("structural", "financial", "environmental", "legal"))]
    likelihood: Annotated[str, Choice("Its likelihood", ("low", "medium", "high"))]
    measure: Annotated[str, Text("What is done about it, by whom and when", longest=300)]


class AboutProject(Event, frozen=True, kw_only=True):
    project: Annotated[str, ProjectCode("The project")]


class ProjectDetails(Event, frozen=True, kw_only=True):
    """Opens a project, or changes the details that are stated."""

    TYPE = "project"
    AUTHORS = ("promoter",)
    LOOK = Look(title=("Proxecto", "Proyecto", "Project"), menu="Projects")

    project: Annotated[str, ProjectCode("The project; a new name opens one")]
    name: Annotated[str | None, Text("Its short name", longest=120)] = None
    title: Annotated[str | None, Text("Its full title", longest=300)] = None
    installers: Annotated[tuple[str, ...] | None, Many("All who may install in it", PartyCode("Party"), least=0)] = None
    municipality: Annotated[str | None, Municipality("INE code of the municipality")] = None
    place: Annotated[str | None, Text("The municipality, by name", longest=80)] = None
    coordinates: Annotated[str | None, _COORDINATES] = None
    designer: Annotated[str | None, Text("The designer's firm; people's names go in `contact`")] = None
    site_management: Annotated[str | None, Text("The site management's firm")] = None
    public_contact: Annotated[str | None, Text("An office's e-mail or web address, public for good")] = None
    works: Annotated[str | None, Choice("Type of works", WORKS)] = None
    use: Annotated[str | None, Choice("Main use of the building", USES)] = None
    floor_area_m2: Annotated[Decimal | None, _area("Built area")] = None
    buildings: Annotated[
        tuple[Building, ...] | None, Many("Each building, as m²:use:name", Nested("Building", Building), least=0)
    ] = None
    works_began: Annotated[str | None, Day("The day that the works began, or will")] = None
    works_end: Annotated[str | None, Day("The day that the works ended, or will")] = None
    declarations: Annotated[
        tuple[str, ...] | None, Many("All that the promoter declares", Choice("Declaration", DECLARATIONS), least=0)
    ] = None
    baseline: Annotated[str | None, Text("The material or technique that the timber replaces", longest=300)] = None
    timber_cost_eur_m2: Annotated[Decimal | None, Quantity("Cost in timber", "€/m²", positive=True)] = None
    baseline_cost_eur_m2: Annotated[Decimal | None, Quantity("Cost in concrete or steel", "€/m²", positive=True)] = None
    cost_comparison: Annotated[str | None, Digest("The report that compares both costs")] = None
    dnsh_evidence: Annotated[
        tuple[str, ...] | None, Many("DB-HS declaration, waste plan, environmental assessment", Digest("File"), most=20)
    ] = None
    monitoring_plan: Annotated[str | None, Digest("The monitoring and risk plan")] = None
    monitoring: Annotated[str | None, Text("The plan's main measures, for the public", longest=1_000)] = None
    risks: Annotated[
        tuple[Risk, ...] | None, Many("Each risk, as kind:likelihood:measure", Nested("Risk", Risk), least=0, most=40)
    ] = None
    works_certificate: Annotated[str | None, Digest("The site management's certificate of installed timber")] = None
    certified_m3: Annotated[Decimal | None, volume("The volume that this certificate states")] = None
    contact_office: Annotated[
        str | None, Text("The office or post that answers the public", longest=120), Rule.LIFE_EVENTS
    ] = None
    contact_phone: Annotated[
        str | None, Text("That office's telephone, public for good", longest=40), Rule.LIFE_EVENTS
    ] = None
    planned_certification: Annotated[
        str | None, Text("Before the works: the FSC or PEFC papers to be required", longest=300), Rule.LIFE_EVENTS
    ] = None
    planned_legal_origin: Annotated[
        str | None, Text("Before the works: how EUDR or EUTR will be met", longest=300), Rule.LIFE_EVENTS
    ] = None
    insurance: Annotated[
        str | None, Text("Insurance or other cover besides the pool; public", longest=300), Rule.LIFE_EVENTS
    ] = None

    def problems(self) -> Iterator[Problem]:
        if self.certified_m3 is not None and self.works_certificate is None:
            yield missing("works_certificate", "A certified volume comes with its certificate (§2.8).")


class BillItem(Struct, frozen=True, kw_only=True):
    product: Annotated[str, Choice("Product", PRODUCTS)]
    element: Annotated[str, Choice("Element", ELEMENTS)]
    volume_m3: Annotated[Decimal, volume("Volume")]
    service_life_years: Annotated[int, Whole("Service life", most=1_000)]
    level: Annotated[str, Pattern("Data level of its figures", "[A-D]", "Write A, B, C or D.")]
    stored_kg_m3: Annotated[Decimal, Quantity("Stored carbon", "kg CO₂e/m³", most=2_750)]
    emissions_kg_m3: Annotated[Decimal, Quantity("Emissions, A1–A5", "kg CO₂e/m³", most=40_000)]
    species: Annotated[str | None, Text("Botanical name", longest=80)] = None
    description: Annotated[str | None, Text("The item, as the budget names it", longest=120)] = None


class Estimate(AboutProject, frozen=True, kw_only=True):
    """The whole bill of quantities. Its credits (CCE) are estimates, and can never be transferred."""

    TYPE = "estimate"
    AUTHORS = ("promoter",)
    LOOK = Look(title=("Estimación", "Estimación", "Estimate"), menu="Projects")

    items: Annotated[
        tuple[BillItem, ...],
        Many(
            "Each item, as product:element:m³:years:level:stored:emitted[:species:description], in kg CO₂e per m³",
            Nested("Item", BillItem),
            most=MAX_BILL_ITEMS,
        ),
    ]


# What a claim to each criterion states. Its evidence is in the field `<criterion>_evidence`.
CLAIMED_FIGURES = {
    "a1": ("timber_gwp_t", "baseline_gwp_t"),
    "a2": ("byproducts_kept_pct",),
    "s3": ("training_hours", "staff_trained_pct"),
    "s4": ("owners_notified",),
}


class CoBenefits(AboutProject, frozen=True, kw_only=True):
    """Claims ECOSOC criteria, each with its evidence. The ledger works out S1 and S2 itself."""

    TYPE = "co_benefits"
    AUTHORS = ("promoter",)
    LOOK = Look(title=("Cobeneficios", "Cobeneficios", "Co-benefits"), menu="Projects")

    timber_gwp_t: Annotated[Decimal | None, Quantity("A1: GWP of the timber solution, A1–A5", "t")] = None
    baseline_gwp_t: Annotated[Decimal | None, Quantity("A1: GWP in concrete or steel", "t", positive=True)] = None
    a1_evidence: Annotated[str | None, Digest("A1: the comparative assessment")] = None
    byproducts_kept_pct: Annotated[Decimal | None, Quantity("A2: by-products not burnt", "%", most=100)] = None
    a2_evidence: Annotated[str | None, Digest("A2: the suppliers' certificates")] = None
    training_hours: Annotated[Decimal | None, Quantity("S3: training for each worker", "h", most=10_000)] = None
    staff_trained_pct: Annotated[Decimal | None, Quantity("S3: staff trained", "%", most=100)] = None
    s3_evidence: Annotated[str | None, Digest("S3: the training certificates")] = None
    owners_notified: Annotated[int | None, Whole("S4: formal notices to forest owners", most=100_000)] = None
    s4_evidence: Annotated[str | None, Digest("S4: a copy of the notice")] = None

    def problems(self) -> Iterator[Problem]:
        for criterion, figures in CLAIMED_FIGURES.items():
            blank = [name for name in figures if getattr(self, name) is None]
            stated, proven = len(blank) < len(figures), getattr(self, f"{criterion}_evidence")
            if stated and not proven:
                yield missing(f"{criterion}_evidence", f"A claim to {criterion.upper()} needs its evidence (§6.4.2).")
            if blank and ((proven and not stated) or (stated and criterion == "a1")):
                yield missing(blank[0], f"A claim to {criterion.upper()} needs its figures (§6.4.2).")


class Registration(AboutProject, frozen=True, kw_only=True):
    """Registers a validated project as in development, or gives a registered one its official code."""

    TYPE = "registration"
    AUTHORS = ("registry",)
    LOOK = Look(title=("Inscrición", "Inscripción", "Registration"), menu="Projects")

    platform_code: Annotated[str | None, Text("Its code on the Xunta's credit platform", longest=60)] = None


class PublicReport(AboutProject, frozen=True, kw_only=True):
    """Publishes a version of the public project report (IPP), given as `published`."""

    TYPE = "public_report"
    AUTHORS = ("promoter", "registry")
    LOOK = Look(
        title=("Informe público", "Informe público", "Public report"), menu="Projects", required_when={"published": ""}
    )

    def problems(self) -> Iterator[Problem]:
        if not self.published:
            yield missing("published", "The report itself is needed (§7.2).")


class Withdrawal(AboutProject, frozen=True, kw_only=True):
    """Cancels a project for good. If it backs credits, only the registry can, on a `ground`: all are then owed."""

    TYPE = "withdrawal"
    AUTHORS = ("promoter", "registry")
    LOOK = Look(title=("Baixa do proxecto", "Baja del proyecto", "Withdrawal"), menu="Projects")

    reason: Annotated[str, Text("Why")]
    ground: Annotated[
        str | None, Choice("The registry's ground (Decree 95/2025, art. 41)", CANCELLATION_GROUNDS), Rule.LIFE_EVENTS
    ] = None
