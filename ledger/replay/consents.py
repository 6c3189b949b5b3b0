"""Parties that have ceased, and the verifier's consent that lets the record be mended without them."""

from collections.abc import Iterable

from msgspec.structs import replace

from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.records import Party, Project, index_key
from cerna.ledger.replay.state import Record, State
from cerna.ledger.replay.verifications import is_independent
from cerna.ledger.revisions import Rule


class Ceased(Record, frozen=True):
    """By party code."""

    KIND = "ceased"

    entry: int
    date: str
    withdrawn: bool = False


class Consented(Record, frozen=True):
    """By the index key of the entry that may be corrected, or the code of the project that may be given a plan."""

    KIND = "consented"

    entry: int
    verifier: str
    accreditation: int  # its entry
    used_at: int | None = None


class Sanction(Record, frozen=True):
    """By the index key of an entry that needed consent: who gave it, and the entries that prove the right."""

    KIND = "sanction"

    verifier: str
    entries: tuple[int, ...]


def cessation_of(state: State, party: str) -> Ceased | None:
    ceased = state.get(Ceased, party)
    return None if ceased is None or ceased.withdrawn else ceased


def use_consent(act: Act, subject: int | str, why: str, *grounds: int) -> None:
    """Uses up the consent for an entry or a project. `grounds` are other entries that the right rests on."""
    if act.state.get(Sanction, index_key(act.index)):
        return
    field = "entry" if isinstance(subject, int) else "project"
    consent = act.state.get(Consented, index_key(subject) if isinstance(subject, int) else subject)
    if consent is None or consent.used_at is not None:
        remedy = f"An accredited verifier gives it first: `cerna log consent --{field} {subject} --reason …`."
        raise refusal("needs_consent", f"{why}, so this needs a verifier's consent.", remedy, field)
    act.state.put(replace(consent, used_at=act.index))
    act.state.put(Sanction(index_key(act.index), consent.verifier, (*grounds, consent.accreditation, consent.entry)))


def on_behalf(act: Act, subject: int | str, *parties: str) -> Act:
    """The act as one of these parties' own, if the registry signed it for one that has ceased. Otherwise, as it is."""
    is_for_another = "registry" in act.author.roles and act.author.key not in parties
    if not (is_for_another and act.custody and act.follows(Rule.LIFE_EVENTS)):
        return act
    for code in parties:
        if ceased := cessation_of(act.state, code):
            party = act.state.need(Party, code)
            use_consent(act, subject, f"The registry is signing for {party.name}", ceased.entry)
            return replace(act, author=party)
    name = act.state.need(Party, parties[0]).name
    message = f"Only {name} may sign this, for as long as it exists."
    remedy = "Ask them to. If they have ceased, record that in a `cessation` event, and have a verifier's `consent`."
    if isinstance(subject, int):
        raise refusal("not_author", message, remedy, "entry")
    raise refusal("not_promoter", message, remedy, "project")


def require_independent_consent(act: Act, projects: Iterable[Project]) -> None:
    """If this entry used a consent, its verifier must be independent of every project that the entry changes."""
    if sanction := act.state.get(Sanction, index_key(act.index)):
        verifier = act.state.need(Party, sanction.verifier)
        for project in projects:
            if not is_independent(act.state, verifier, project):
                message = f"{verifier.name}, who consented, has an interest in {project.name} (§2.2)."
                raise refusal("not_independent", message, "Another verifier must give its `consent`.", "entry")
