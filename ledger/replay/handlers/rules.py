"""Upgrades of the rules, and new versions of the methodology. Neither changes a step or a credit."""

from msgspec.structs import replace

from cerna.ledger.carbon.factor_checks import checked_methodology
from cerna.ledger.events.types.rules import Adoption, Upgrade
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles
from cerna.ledger.replay.basis import Adopted, settings_of
from cerna.ledger.replay.records import EVERYONE, Notice, index_key
from cerna.ledger.revisions import require_known

MAX_METHODOLOGY_VERSIONS = 200


def _tell_everyone(act: Act, kind: str, version: str, reason: str) -> None:
    key = f"{index_key(act.index)}:{EVERYONE}"
    act.state.put(Notice(key, EVERYONE, act.index, act.index, act.author.key, reason, (), kind, version))


@handles(Upgrade, stands_alone=True)
def upgrade(act: Act, event: Upgrade) -> None:
    require_known(event.revision)
    settings = settings_of(act.state)
    if event.revision <= settings.revision:
        message = f"The ledger is already on revision {settings.revision} of the rules."
        raise refusal("already_upgraded", message, "Nothing is needed.", "revision")
    upgrades = (*settings.upgrades, (act.index, settings.revision))
    act.state.put(replace(settings, revision=event.revision, upgrades=upgrades))
    act.entry_version = event.revision
    _tell_everyone(act, "rules", str(event.revision), event.note or "")


@handles(Adoption, stands_alone=True)
def adoption(act: Act, event: Adoption) -> None:
    settings = settings_of(act.state)
    if event.version.lower() in map(str.lower, settings.versions):
        message = f"This ledger already has a version {event.version}, and a version never changes."
        raise refusal("name_taken", message, "Give the new one another name.", "version")
    if len(settings.versions) >= MAX_METHODOLOGY_VERSIONS:
        message = f"This ledger already has {MAX_METHODOLOGY_VERSIONS} versions."
        raise refusal("too_many_events", message, "No more can be added.", "version")
    methodology = checked_methodology(event.factor_set, event.version)
    act.state.put(
        Adopted(event.version, act.index, act.date, settings.methodology, event.reason, event.approval, methodology)
    )
    act.state.put(replace(settings, versions=(*settings.versions, event.version)))
    _tell_everyone(act, "methodology", event.version, event.reason or "")
