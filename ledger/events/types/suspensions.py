"""The registry's record that a certificate was not in force."""

from collections.abc import Iterator
from typing import Annotated

from cerna.ledger.events.kinds import Day, Flag, Text
from cerna.ledger.events.look import Look
from cerna.ledger.events.model import Event
from cerna.ledger.events.papers import bare_certificate
from cerna.ledger.problems import Problem
from cerna.ledger.revisions import Rule

LEAST_CODE_DIGITS = 3


class Suspension(Event, frozen=True, kw_only=True):
    """An FSC or PEFC certificate is suspended. Timber that is felled, supplied or worked meanwhile does not count."""

    TYPE = "suspension"
    AUTHORS = ("registry",)
    SINCE = Rule.REAL_PAPERS
    LOOK = Look(
        title=("Suspensión dun certificado", "Suspensión de un certificado", "Suspension of a certificate"),
        menu="Parties and keys",
        fields={
            "certificate": ("Código do certificado", "Código del certificado", "The certificate's code"),
            "suspended_from": ("Suspendido desde", "Suspendido desde", "Suspended from"),
            "suspended_until": ("Suspendido ata", "Suspendido hasta", "Suspended until"),
            "withdrawn": ("Anotouse por erro", "Se anotó por error", "It was recorded by mistake"),
        },
    )

    certificate: Annotated[str, Text("A forest or chain-of-custody certificate's code", longest=80)]
    suspended_from: Annotated[str | None, Day("Its first day; by default that of the open one, or else `date`")] = None
    suspended_until: Annotated[str | None, Day("Its last day, once that is known")] = None
    withdrawn: Annotated[bool, Flag("It was a mistake: removes the one of that first day, or else the latest")] = False

    def problems(self) -> Iterator[Problem]:
        if sum(map(str.isdigit, bare_certificate(self.certificate))) < LEAST_CODE_DIGITS:
            message = "It does not name one certificate."
            yield Problem("bad_value", message, "Give the whole code, such as PEFC/14-35-00001.", "certificate")
