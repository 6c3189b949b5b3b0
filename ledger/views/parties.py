"""Parties, their keys, and what they have been told."""

from typing import Any

from typing_extensions import TypedDict

from cerna.ledger.replay.records import EVERYONE, Batch, Key, Notice, Party
from cerna.ledger.replay.state import State
from cerna.ledger.views.access import OPERATOR, Reader


class KeyView(TypedDict):
    public_key: str
    label: str | None
    added_at: int
    revoked_at: int | None
    invitation_until: str | None
    job: str | None
    enrolled: bool  # a device made it, with an invitation
    invited_as: str | None  # that invitation's label


class PartyView(TypedDict):
    code: str
    name: str
    roles: list[str]
    details: dict[str, Any]
    keys: list[KeyView]


class NoticeView(TypedDict):
    kind: str  # correction, rules or methodology
    version: str | None  # the new revision or version
    correction: int  # the entry that the notice is about
    entry: int
    author: str
    reason: str
    lots: list[str]
    batches: list[str]  # their codes


def _key_view(key: Key, invitation: Key | None) -> KeyView:
    return {
        "public_key": key.key,
        "label": key.label,
        "added_at": key.added_at,
        "revoked_at": key.revoked_at,
        "invitation_until": key.invitation_until,
        "job": key.job,
        "enrolled": invitation is not None,
        "invited_as": invitation.label if invitation else None,
    }


def party_view(state: State, party: Party, reader: Reader = OPERATOR) -> PartyView:
    granted = sorted(state.scan(Key, party.key), key=lambda key: key.added_at)
    # An invitation is spent by the very entry that adds its device's key.
    spent = {key.revoked_at: key for key in granted if key.invitation_until}
    keys = [_key_view(key, spent.get(key.added_at)) for key in granted]
    details = reader.data(party.details, party.key)
    return {"code": party.key, "name": party.name, "roles": list(party.roles), "details": details, "keys": keys}


def notice_view(state: State, notice: Notice) -> NoticeView:
    return {
        "kind": notice.kind,
        "version": notice.version,
        "correction": notice.correction,
        "entry": notice.entry,
        "author": state.need(Party, notice.author).name,
        "reason": notice.reason,
        "lots": [batch.lot for batch in state.need_all(Batch, notice.batches)],
        "batches": list(notice.batches),
    }


def notices_for(state: State, party: str, after: str = "", limit: int | None = None) -> list[Notice]:
    """Its own and those to everyone, oldest first."""
    found = [*state.scan(Notice, party, after, limit), *state.scan(Notice, EVERYONE, after, limit)]
    return sorted(found, key=lambda notice: notice.key)[:limit]
