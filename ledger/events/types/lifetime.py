"""What 35 years bring: inspections, new promoters, and companies that cease to exist."""

from collections.abc import Iterator
from typing import Annotated

from cerna.ledger.events.kinds import Choice, Flag, PartyCode, Pattern, ProjectCode, Text, Whole
from cerna.ledger.events.look import Look
from cerna.ledger.events.model import Event, missing
from cerna.ledger.events.types.projects import AboutProject
from cerna.ledger.problems import Problem
from cerna.ledger.revisions import Rule

CONDITIONS = ("sound", "repaired", "damaged")


class MonitoringRecord(AboutProject, frozen=True, kw_only=True):
    """Records an inspection or maintenance between verifications. Timber that is lost needs a `reversal` too."""

    TYPE = "monitoring_record"
    AUTHORS = ("promoter",)
    SINCE = Rule.LIFE_EVENTS
    LOOK = Look(
        title=("Rexistro de monitorización", "Registro de monitorización", "Monitoring record"),
        menu="Projects",
        fields={
            "condition": ("Estado da madeira", "Estado de la madera", "Condition of the timber"),
            "summary": ("Que se revisou ou se fixo", "Qué se revisó o se hizo", "What was inspected or done"),
        },
    )

    condition: Annotated[str, Choice("The condition of the timber", CONDITIONS)]
    summary: Annotated[str, Text("What was inspected or done; public", longest=2_000)]


class Succession(AboutProject, frozen=True, kw_only=True):
    """Passes a project to a new promoter, with its duties, debt and unsold credits.

    The promoter signs it and then the successor does, or the registry alone does, with evidence.
    A promoter takes its offer back by naming itself.
    """

    TYPE = "succession"
    AUTHORS = ("promoter", "registry")
    SINCE = Rule.LIFE_EVENTS
    LOOK = Look(
        title=("Cambio de promotor", "Cambio de promotor", "Change of promoter"),
        menu="Projects",
        fields={"to": ("Novo promotor", "Nuevo promotor", "New promoter")},
        required_when={"evidence": " of the registry"},
    )

    to: Annotated[str, PartyCode("The new promoter")]


class Cessation(Event, frozen=True, kw_only=True):
    """Records that a party has ceased to exist. With a verifier's consent, the registry can then act for it."""

    TYPE = "cessation"
    AUTHORS = ("registry",)
    SINCE = Rule.LIFE_EVENTS
    LOOK = Look(
        title=("Cesamento dunha empresa", "Cese de una empresa", "Cessation of a party"),
        menu="Parties and keys",
        fields={"withdrawn": ("Rexistrouse por erro", "Se registró por error", "It was recorded by mistake")},
        required_when={"evidence": " unless --withdrawn"},
    )

    party: Annotated[str, PartyCode("The party that has ceased")]
    withdrawn: Annotated[bool, Flag("Takes back a cessation that was recorded by mistake")] = False

    def problems(self) -> Iterator[Problem]:
        if not self.withdrawn and not self.evidence:
            yield missing("evidence", "A cessation comes with its proof, such as the companies register's notice.")


class Consent(Event, frozen=True, kw_only=True):
    """Lets one correction of an entry, or one corrective plan of a project, go in.

    A settled reversal needs it, and so does whatever the registry signs for a party that has ceased.
    """

    TYPE = "consent"
    AUTHORS = ("verifier",)
    SINCE = Rule.LIFE_EVENTS
    LOOK = Look(
        title=("Consentimento do verificador", "Consentimiento del verificador", "Verifier's consent"),
        menu="Mending and evidence",
        fields={
            "entry": ("Asento que se pode corrixir", "Asiento que se puede corregir", "Entry that may be corrected"),
            "reason": ("Que se acorda, e por que", "Qué se acuerda, y por qué", "What is agreed, and why"),
        },
        required_when={"entry": " without --project"},
    )

    reason: Annotated[str, Text("What is agreed, and why", longest=500)]
    entry: Annotated[int | None, Whole("Index of the entry that may be corrected")] = None
    statement: Annotated[str | None, Pattern("Id of that entry's statement", "[0-9a-f]{32}", "Use its 32 digits.")] = (
        None
    )
    project: Annotated[str | None, ProjectCode("The project whose corrective plan the registry may file")] = None

    def problems(self) -> Iterator[Problem]:
        if (self.entry is None) == (self.project is None):
            yield Problem("bad_value", "A consent is for one entry or one project.", "Name one of them.", "entry")
