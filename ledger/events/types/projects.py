"""Building projects, their verification and their reversals."""

from decimal import Decimal
from typing import Annotated

from msgspec import Struct

from cerna.ledger.events.kinds import (
    Choice,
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
)
from cerna.ledger.events.model import Event, Nested
from cerna.ledger.events.types.timber import volume

WORKS = ("new", "rehabilitation", "refurbishment", "extension", "reconstruction", "other")
USES = (
    *("agricultural", "industrial", "commercial", "recreational", "hotel", "offices", "residential"),
    *("health", "social_care", "educational", "cultural_sports", "other"),
)
DECLARATIONS = ("additionality", "permanence", "no_double_counting", "dnsh")


class ProjectDetails(Event, frozen=True, kw_only=True):
    """Opens a project, or changes the details that are stated."""

    TYPE = "project"
    AUTHORS = ("promoter",)

    project: Annotated[str, ProjectCode("The project; a new name opens one")]
    name: Annotated[str | None, Text("Its short name", longest=120)] = None
    installers: Annotated[tuple[str, ...] | None, Many("All who may install in it", PartyCode("Party"), least=0)] = None
    municipality: Annotated[str | None, Pattern("INE code of the municipality", "[0-9]{5}", "Use five digits.")] = None
    works: Annotated[str | None, Choice("Type of works", WORKS)] = None
    use: Annotated[str | None, Choice("Main use of the building", USES)] = None
    works_began: Annotated[str | None, Day("The day that the works began")] = None
    declarations: Annotated[
        tuple[str, ...] | None, Many("All that the promoter declares", Choice("Declaration", DECLARATIONS), least=0)
    ] = None
    monitoring_plan: Annotated[str | None, Digest("The monitoring and risk plan")] = None
    works_certificate: Annotated[str | None, Digest("The site management's certificate of installed timber")] = None
    certified_m3: Annotated[Decimal | None, volume("The volume that this certificate states")] = None


class Verification(Event, frozen=True, kw_only=True):
    """A verifier's result. A conforming one issues the credits."""

    TYPE = "verification"
    AUTHORS = ("verifier",)

    project: Annotated[str, ProjectCode("The project")]
    result: Annotated[str, Choice("The result", ("conforming", "conditional", "non_conforming"))]
    log_size: Annotated[int, Whole("Size of the log examined; by default, today's")]
    net_t: Annotated[Decimal, Quantity("Net benefit seen; by default, today's", "t")]
    credits: Annotated[int, Whole("Credits seen; by default, today's")]


class Loss(Struct, frozen=True):
    entry: Annotated[int, Whole("Index of the installation's entry")]
    volume_m3: Annotated[Decimal, volume("Volume lost")]


class Reversal(Event, frozen=True, kw_only=True):
    """Installed timber was lost, and its carbon with it."""

    TYPE = "reversal"
    AUTHORS = ("promoter", "verifier", "registry")

    project: Annotated[str, ProjectCode("The project")]
    losses: Annotated[
        tuple[Loss, ...], Many("What was lost: 41:2.5 is 2.5 m³ of entry 41", Nested("Loss", Loss), most=1_000)
    ]
    cause: Annotated[str, Text("What happened")]
    intentional: Annotated[bool, Flag("Whether the promoter is to blame")]
