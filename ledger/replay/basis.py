"""What figures are worked out under: a version of the methodology, and a revision of the rules."""

from cerna.ledger.carbon.methodology import Methodology, load_methodology
from cerna.ledger.replay.records import SETTINGS_KEY, Basis, Project, Settings
from cerna.ledger.replay.state import Record, State


class Adopted(Record, frozen=True):
    """A factor set that the log itself holds, by its version's name."""

    KIND = "adopted"

    entry: int
    date: str
    replaces: str
    reason: str | None
    approval: str | None
    methodology: Methodology


def settings_of(state: State) -> Settings:
    return state.need(Settings, SETTINGS_KEY)


def methodology_named(state: State, version: str) -> Methodology:
    """Only the opening names a set that Cerna ships, so a later release's sets cannot change what a log means."""
    if version == settings_of(state).versions[0]:
        return load_methodology(version)
    return state.need(Adopted, version).methodology


def methodology_of(state: State) -> Methodology:
    """The version that new events and new projects take."""
    return methodology_named(state, settings_of(state).methodology)


def basis_of(state: State, project: Project) -> Basis:
    """What its next verification goes by: the version that it registered under (§7.7), and today's rules."""
    settings = settings_of(state)
    return Basis(project.registered_under or settings.methodology, settings.revision)


def methodology_for(state: State, project: Project) -> Methodology:
    return methodology_named(state, basis_of(state, project).methodology)


def adoptions(state: State) -> list[Adopted]:
    return state.need_all(Adopted, settings_of(state).versions[1:])


def rule_changes(state: State) -> list[int]:
    """The entries that upgraded the rules or adopted a methodology."""
    return sorted([*(entry for entry, _ in settings_of(state).upgrades), *(each.entry for each in adoptions(state))])
