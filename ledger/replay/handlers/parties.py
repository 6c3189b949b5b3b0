"""The opening, parties, keys and mandates."""

from msgspec.structs import replace

from cerna.ledger.carbon.methodology import load_methodology
from cerna.ledger.events.model import missing
from cerna.ledger.events.types.parties import KeyGrant, KeyRevocation, MandateGrant, Opening, PartyDetails
from cerna.ledger.log.statement import Statement
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.act import Act, handles
from cerna.ledger.replay.credited import projects_resting_on
from cerna.ledger.replay.issuance import figures_changed
from cerna.ledger.replay.likeness import file_party
from cerna.ledger.replay.lookups import mandate_key, named_party
from cerna.ledger.replay.names import add_name, codes_named, drop_name
from cerna.ledger.replay.records import SETTINGS_KEY, Key, Mandate, Party, Settings
from cerna.ledger.replay.state import Record, State
from cerna.ledger.replay.validity import record_custody
from cerna.ledger.revisions import FIRST_REVISION, Rule, require_known

_NOT_DETAILS = ("party", "name", "roles", "public_key", "ref", "note")


class Trail(Record, frozen=True):
    """The `party` events about one party, by its code, or the `mandate` events of one pair, by its mandate key."""

    KIND = "trail"

    entries: tuple[int, ...]


def trail_of(state: State, key: str) -> tuple[int, ...]:
    trail = state.get(Trail, key)
    return trail.entries if trail else ()


def _extend_trail(act: Act, key: str) -> None:
    act.state.put(Trail(key, (*trail_of(act.state, key), act.index)))


def open_ledger(state: State, statement: Statement, event: Opening) -> None:
    load_methodology(event.methodology)
    revision = event.revision or FIRST_REVISION
    require_known(revision)
    state.put(Settings(SETTINGS_KEY, statement.origin, event.ledger_key, (event.methodology,), revision))
    state.put(Party(event.party, event.name, ("registry",), {}))
    state.put(Key(statement.key, event.party, event.party, 0))
    add_name(state, "party", event.name, event.party)


@handles(Opening, stands_alone=True)
def opening(act: Act, _event: Opening) -> None:
    if act.index:
        raise refusal("already_opened", "This ledger is already open.", "Use `cerna init` in another home.", "type")
    act.entry_version = act.basis.revision


@handles(PartyDetails, stands_alone=True)
def party_details(act: Act, event: PartyDetails) -> None:
    party = act.state.get(Party, event.party)
    if party is None:
        if problems := [missing(field) for field in ("name", "roles") if field not in act.data]:
            raise RefusedError(problems)
        party = Party(event.party, "", (), {})
    if event.name and event.name != party.name:
        if set(codes_named(act.state, "party", event.name)) - {party.key}:
            raise refusal("name_taken", f"A party is already called {event.name}.", "Choose another name.", "name")
        if party.name:
            drop_name(act.state, "party", party.name, party.key)
            add_name(act.state, "former_party", party.name, party.key)
        add_name(act.state, "party", event.name, party.key)
    roles = party.roles if event.roles is None else event.roles
    if party.key == act.author.key and "registry" not in roles:
        raise refusal("lock_out", "A registry cannot give up its own role.", "Have another registry do it.", "roles")
    details = party.details | {name: value for name, value in act.data.items() if name not in _NOT_DETAILS}
    party = Party(party.key, event.name or party.name, roles, details)
    act.state.put(party)
    file_party(act.state, party)
    if record_custody(act, party, event) and act.follows(Rule.REAL_PAPERS):
        for project in projects_resting_on(act.state, [party.key]):
            figures_changed(act, project)
    _extend_trail(act, party.key)
    if event.public_key:
        _add_key(act, Key(event.public_key, party.key, act.author.key, act.index))


def _add_key(act: Act, key: Key) -> None:
    if act.state.get(Key, key.key):
        raise refusal("key_taken", "That key has been registered before.", "Make a new key.", "public_key")
    act.state.put(key)


def _require_own_or_registry(act: Act, party: str, field: str) -> None:
    if party != act.author.key and "registry" not in act.author.roles:
        raise refusal("wrong_role", "Only a party or the registry manages its keys.", "Sign as one of them.", field)


@handles(KeyGrant, stands_alone=True)
def key_grant(act: Act, event: KeyGrant) -> None:
    named_party(act.state, event.party, "party")
    _require_own_or_registry(act, event.party, "party")
    added_by = act.author.key
    job = event.job
    if act.key and act.key.invitation_until:
        added_by = act.key.added_by  # whoever invited answers for the key
        job = act.key.job or job
        act.state.put(replace(act.key, revoked_at=act.index))
    _add_key(act, Key(event.public_key, event.party, added_by, act.index, event.label, event.invitation_until, job=job))


@handles(KeyRevocation, stands_alone=True)
def key_revocation(act: Act, event: KeyRevocation) -> None:
    key = act.state.get(Key, event.public_key)
    if key is None or key.revoked_at is not None:
        raise refusal("unknown_key", "That key is not in use.", "`cerna party keys` lists them.", "public_key")
    _require_own_or_registry(act, key.party, "public_key")
    if key == act.key and "registry" in act.author.roles:
        remedy = "Add a new key, and sign the revocation with that."
        raise refusal("lock_out", "A registry's key cannot revoke itself.", remedy, "public_key")
    act.state.put(replace(key, revoked_at=act.index))


@handles(MandateGrant, stands_alone=True)
def mandate_grant(act: Act, event: MandateGrant) -> None:
    haulier = named_party(act.state, event.haulier, "haulier")
    if "haulier" not in haulier.roles and not event.withdrawn:
        raise refusal("wrong_role", f"{haulier.name} is not a haulier.", "Ask the registry for that role.", "haulier")
    key = mandate_key(act.author.key, haulier.key)
    _extend_trail(act, key)
    act.state.put(Mandate(key, act.author.key, haulier.key, not event.withdrawn))
