"""Verifiers, their verifications, and what promoters must report to them."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, ClassVar

from msgspec import Struct

from cerna.ledger.events.kinds import Choice, Day, Flag, Many, PartyCode, Pattern, Quantity, Text, Whole
from cerna.ledger.events.look import Look
from cerna.ledger.events.model import Event, Nested, missing
from cerna.ledger.events.types.projects import AboutProject
from cerna.ledger.events.types.timber import volume
from cerna.ledger.problems import Problem
from cerna.ledger.revisions import Rule

KINDS = ("validation", "initial", "periodic", "extraordinary")

# The rows of §5.3.2, in its order. Failing an ECOSOC row costs the label, not the credits.
ECOSOC_ITEMS = ("a1", "a2", "s1", "s2", "s3", "s4", "ecosoc_credits")
CHECKLIST = (
    *("name", "promoter", "location", "works", "use", "floor_area", "status"),
    *("products", "service_life", "forest_certificates", "legal_origin"),
    *("legal_additionality", "financial_additionality"),
    *("stored", "emissions", "net", "volume", "uncertainty", "credits"),
    *("monitoring_plan", "risk_plan"),
    *ECOSOC_ITEMS,
    "public_report",
)
ALL_ITEMS = "all"


class Accreditation(Event, frozen=True, kw_only=True):
    """Records a verifier's accreditation, in place of any before. Without one it cannot verify."""

    TYPE = "accreditation"
    AUTHORS = ("registry",)
    LOOK = Look(
        title=("Acreditación", "Acreditación", "Accreditation"),
        menu="Parties and keys",
        required_when={
            "body": " unless --withdrawn",
            "number": " unless --withdrawn",
            "valid_until": " unless --withdrawn",
        },
    )

    verifier: Annotated[str, PartyCode("The verifier")]
    body: Annotated[str | None, Text("Who accredited it, such as ENAC", longest=120)] = None
    number: Annotated[str | None, Text("The accreditation's number", longest=80)] = None
    valid_until: Annotated[str | None, Day("The last day that it is valid; `date` is the first")] = None
    withdrawn: Annotated[bool, Flag("Ends the accreditation")] = False

    def problems(self) -> Iterator[Problem]:
        if not self.withdrawn:
            yield from (missing(name) for name in ("body", "number", "valid_until") if getattr(self, name) is None)


class NonConformity(Struct, frozen=True):
    severity: Annotated[str, Choice("How serious it is", ("minor", "major", "critical"))]
    text: Annotated[str, Text("What is wrong", longest=500)]


class Verification(AboutProject, frozen=True, kw_only=True):
    """A verifier's result. A conforming one issues the credits, or settles a reversal."""

    TYPE = "verification"
    AUTHORS = ("verifier",)
    LOOK = Look(
        title=("Verificación", "Verificación", "Verification"),
        menu="Projects",
        filled_in=("credits", "kind", "log_size", "net_t"),
    )

    kind: Annotated[str, Choice("Its kind; by default, the one that is next", KINDS)]
    result: Annotated[str, Choice("The result", ("conforming", "conditional", "non_conforming"))]
    log_size: Annotated[int, Whole("Size of the log examined; by default, today's")]
    net_t: Annotated[Decimal, Quantity("Net benefit seen; by default, today's", "t")]
    credits: Annotated[int, Whole("Credits seen; by default, today's")]
    confirmed: Annotated[
        tuple[str, ...],
        Many("Checklist items answered yes; `all` is all but the failed", Choice("Item", (ALL_ITEMS, *CHECKLIST))),
    ] = ()
    failed: Annotated[tuple[str, ...], Many("Checklist items answered no", Choice("Item", CHECKLIST))] = ()
    acknowledged: Annotated[
        str | None,
        Pattern("The open findings' fingerprint, from `cerna checklist`", "[0-9a-f]{32}", "Copy its 32 hex digits."),
    ] = None
    non_conformities: Annotated[
        tuple[NonConformity, ...],
        Many("Each, as minor:text, major:text or critical:text", Nested("Non-conformity", NonConformity), most=50),
    ] = ()
    summary: Annotated[str | None, Text("Summary and recommendations, for the certificate", longest=2_000)] = None
    intentional: Annotated[bool, Flag("Extraordinary: the promoter is to blame, whatever was reported")] = False
    recertified_until: Annotated[str | None, Day("Periodic: extends monitoring to this day")] = None

    def problems(self) -> Iterator[Problem]:
        conforming = self.result == "conforming"
        if both := set(self.confirmed) & set(self.failed):
            yield Problem("bad_value", f"{min(both)} is both confirmed and failed.", "Answer it once.", "failed")
        if conforming and (failed := [item for item in self.failed if item not in ECOSOC_ITEMS]):
            message = f"A conforming result cannot fail {', '.join(failed)} (§5.3.2)."
            yield Problem("not_conforming", message, "Give another result.", "result")
        if conforming and any(each.severity != "minor" for each in self.non_conformities):
            message = "A conforming result can carry only minor non-conformities (§5.3.3)."
            yield Problem("not_conforming", message, "Give another result.", "result")
        if self.result == "non_conforming" and not self.non_conformities:
            yield missing("non_conformities", "A non-conforming result says what is wrong (§5.3.3).")
        for name, kind in (("intentional", "extraordinary"), ("recertified_until", "periodic")):
            if getattr(self, name) and not (conforming and self.kind == kind):
                yield Problem("bad_value", f"Only a conforming {kind} verification states it.", "Leave it out.", name)


class CorrectivePlan(AboutProject, frozen=True, kw_only=True):
    """Answers the open non-conformities, with the plan as `evidence`."""

    TYPE = "corrective_plan"
    AUTHORS = ("promoter",)
    LATER_AUTHORS: ClassVar[dict[str, Rule]] = {"registry": Rule.LIFE_EVENTS}  # for a promoter that has ceased
    LOOK = Look(
        title=("Plan de accións correctivas", "Plan de acciones correctivas", "Corrective plan"),
        menu="Projects",
        required_when={"evidence": ""},
    )

    def problems(self) -> Iterator[Problem]:
        if not self.evidence:
            yield missing("evidence", "The plan itself is needed (§5.3.3).")


class Loss(Struct, frozen=True):
    entry: Annotated[int, Whole("Index of the installation's entry")]
    volume_m3: Annotated[Decimal, volume("Volume lost")]


class Reversal(AboutProject, frozen=True, kw_only=True):
    """Installed timber was lost, and its carbon with it."""

    TYPE = "reversal"
    AUTHORS = ("promoter", "verifier", "registry")
    LOOK = Look(title=("Reversión", "Reversión", "Reversal"), menu="Projects")

    losses: Annotated[
        tuple[Loss, ...], Many("What was lost: 41:2.5 is 2.5 m³ of entry 41", Nested("Loss", Loss), most=1_000)
    ]
    cause: Annotated[str, Text("What happened")]
    intentional: Annotated[bool, Flag("Whether the promoter is to blame")]
