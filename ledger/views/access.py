"""Who sees what: docs/reference/confidentiality.md. Every page, route, proof, export and document asks a `Reader`."""

import re
from dataclasses import dataclass
from typing import Any

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.papers import read_due_diligence
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.lookups import has_mandate, steps_at
from cerna.ledger.replay.monitoring import Listing
from cerna.ledger.replay.records import Batch, Party, Project, Step
from cerna.ledger.replay.state import State
from cerna.ledger.replay.verifications import Accredited
from cerna.ledger.views.photos import for_the_public

OVERSEERS = "the registry or a verifier with a current accreditation"

# Annex IV gives the public a project's municipality and province, and neither its plot nor its costs.
_PRIVATE_PROJECT_DETAILS = ("installers", "private", "coordinates", "timber_cost_eur_m2", "baseline_cost_eur_m2")
# Spain's DNI, NIE and K, L and M numbers; and the numbers that Portugal gives to people.
_PERSONAL_TAX_ID = re.compile(r"(ES)?[KLMXYZ]?[0-9]{1,8}[A-Z]|PT([123][0-9]|45)[0-9]{7}")


class AsDrawn(Batch, frozen=True):
    """A lot as it stood when another lot first drew on it. Its holder and stock since then are withheld."""


def forbidden(who_may: str) -> RefusedError:
    return refusal("forbidden", f"Only {who_may} may read this.", "Sign as one of them.")


def takes_part(party: Party, project: Project) -> bool:
    return party.key == project.promoter or party.key in project.details.get("installers", ())


def is_personal(tax_id: str) -> bool:
    """Whether a tax number is a natural person's, however it is punctuated."""
    return bool(_PERSONAL_TAX_ID.fullmatch(re.sub(r"[^A-Z0-9]", "", tax_id.upper())))


def without_secrets(data: dict[str, Any], no_tax_id: str | None = None) -> dict[str, Any]:
    """An event's data without people's tax numbers or EUDR verification numbers, in a correction's event too."""
    masked = dict(data)
    for name, value in data.items():
        if isinstance(value, dict):
            masked[name] = without_secrets(value, no_tax_id)
        elif name.endswith("tax_id") and isinstance(value, str) and is_personal(value):
            masked[name] = no_tax_id
        elif (
            name == "due_diligence"
            and isinstance(value, str)
            and (read := read_due_diligence(value)).verification_numbers
        ):
            masked[name] = read.public
    return masked


def public_details(project: Project) -> dict[str, Any]:
    return {name: value for name, value in project.details.items() if name not in _PRIVATE_PROJECT_DETAILS}


@dataclass(frozen=True)
class Reader:
    """Whoever is asking. Methods named after a record give as much of it as this reader may see, or refuse."""

    party: Party | None = None
    sees_all: bool = False
    label_of: str | None = None  # the code of the lot whose label's token came with the request

    @classmethod
    def of(cls, state: State, party: Party, today: str, job: str | None = None) -> "Reader":
        """`job` is what the party's key is limited to."""
        if job in ("loads", "timber"):
            return cls(party)
        accredited = state.get(Accredited, party.key) if "verifier" in party.roles else None
        return cls(party, "registry" in party.roles or bool(accredited and accredited.covers(today)))

    @property
    def only_party(self) -> str | None:
        """The owner that this reader's lists are limited to; None lists everyone's."""
        if self.sees_all:
            return None
        if self.party is None:
            raise forbidden("a party")
        return self.party.key

    @property
    def audience(self) -> frozenset[str] | None:
        """Whose trades in credits this reader sees by name; None is everyone's."""
        return None if self.sees_all else frozenset([self.party.key] if self.party else [])

    def is_among(self, *party_codes: str | None) -> bool:
        """Whether it is one of these parties, or oversees them all."""
        return self.sees_all or (self.party is not None and self.party.key in party_codes)

    def require_among(self, who: str, *party_codes: str | None) -> None:
        if not self.is_among(*party_codes):
            raise forbidden(f"{who}, {OVERSEERS}")

    def require_oversight(self) -> None:
        if not self.sees_all:
            raise forbidden(OVERSEERS)

    def file(self, content: bytes, author: str, is_published: bool) -> bytes | None:
        """An attachment as this reader gets it; None if it is withheld."""
        if self.is_among(author):
            return content
        return for_the_public(content) if is_published else None

    def tax_id(self, party: Party) -> str | None:
        tax_id: str | None = self.data(party.details, party.key).get("tax_id")
        return tax_id

    def data(self, data: dict[str, Any], *party_codes: str | None) -> dict[str, Any]:
        """An event's data or a party's details. `party_codes` are those who stated it, or whom it is about."""
        return data if self.is_among(*party_codes) else without_secrets(data)

    def has_part_in(self, project: Project) -> bool:
        return self.sees_all or (self.party is not None and takes_part(self.party, project))

    def project(self, project: Project) -> Project:
        """For its installations, costs and plot."""
        if not self.has_part_in(project):
            raise forbidden(f"its promoter and installers, {OVERSEERS}")
        return project

    def knows_of(self, state: State, project: Project) -> bool:
        return self.has_part_in(project) or state.get(Listing, project.key) is not None

    def listed_project(self, state: State, project: Project) -> Project:
        """For what is public once a project has been registered."""
        if not self.knows_of(state, project):
            raise forbidden(f"a draft's promoter and installers, {OVERSEERS}")
        return project

    def may_label(self, state: State, batch: Batch) -> bool:
        """Whether it may have the token of the lot's label: it has the label already, or has handled the lot."""
        if self.label_of == batch.key or self.is_among(batch.author, batch.holder):
            return True
        if self.party is None:
            return False
        own_steps = (step for step in steps_at(state, batch.steps) if step.batch == batch.key and not step.voided)
        has_handled = any(self.is_among(step.author, step.holder) for step in own_steps)
        return has_handled or has_mandate(state, batch.holder, self.party.key)

    def lot(self, state: State, batch: Batch) -> Batch:
        """A code is in the signed entry of every lot drawn from its lot, so it opens only what they all share."""
        if self.may_label(state, batch):
            return batch
        steps = sorted(steps_at(state, batch.steps), key=lambda step: step.position)
        first_draw = next((place for place, step in enumerate(steps) if step.batch != batch.key), None)
        if first_draw is None:
            return batch
        # A correction can put another lot's event before this lot's first, which the page still needs.
        own_first = [step for step in steps if step.batch == batch.key and step.creates]
        shaping = [step for step in steps[:first_draw] if step.output_m3 is not None and not step.voided]
        return _as_drawn(batch, shaping or own_first)


def _as_drawn(batch: Batch, shaping: list[Step]) -> AsDrawn:
    return AsDrawn(
        key=batch.key,
        lot=batch.lot,
        author=batch.author,
        holder=batch.author,
        left_m3=ZERO,
        shaped_by=shaping[-1].index if shaping else batch.shaped_by,
        shaped_on=shaping[-1].date if shaping else batch.shaped_on,
        steps=tuple(step.index for step in shaping),
        head=batch.head,
        voided=batch.voided,
    )


ANYONE = Reader()
OPERATOR = Reader(sees_all=True)  # whoever has the database itself
