"""A verifier's ruling on one doubt."""

from typing import Annotated

from cerna.ledger.events.kinds import Choice, Pattern, Text, Whole
from cerna.ledger.events.look import Look
from cerna.ledger.events.types.projects import AboutProject
from cerna.ledger.revisions import Rule

ACCEPT, LEAVE_OUT = "accept", "leave_out"

_DOUBT_NAME = Pattern(
    "The doubt's name, such as same_harvest-41",
    "[a-z_]{1,40}-(0|[1-9][0-9]{0,14})",
    "Copy its name from `cerna checklist PROJECT`, such as same_harvest-41.",
)


class Ruling(AboutProject, frozen=True, kw_only=True):
    """Rules on one doubt of a project, in place of any ruling before. Certificates print the reason."""

    TYPE = "ruling"
    AUTHORS = ("verifier",)
    SINCE = Rule.DOUBTS
    LOOK = Look(
        title=("Ditame sobre unha dúbida", "Dictamen sobre una duda", "Ruling on a doubt"),
        menu="Projects",
        fields={
            "doubt": ("Dúbida", "Duda", "Doubt"),
            "decision": ("Decisión", "Decisión", "Decision"),
            "reason": ("Motivo, que sae no certificado", "Motivo, que sale en el certificado", "Reason, to be printed"),
        },
        filled_in=("log_size",),
    )

    doubt: Annotated[str, _DOUBT_NAME]
    decision: Annotated[str, Choice("Whether the record in doubt counts", (ACCEPT, LEAVE_OUT))]
    reason: Annotated[str, Text("What was checked and found; public", longest=1_000)]
    log_size: Annotated[int, Whole("Size of the log examined; by default, today's")]
