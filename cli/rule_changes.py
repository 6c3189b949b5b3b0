"""Shows a change to the rules or the methodology, then signs it."""

import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import msgspec
import typer

from cerna.cli.days import local_today
from cerna.cli.output import print_json, print_table, say, warn
from cerna.cli.session import Session
from cerna.cli.writing import write_rows
from cerna.ledger.carbon.factor_checks import differences
from cerna.ledger.carbon.methodology import Methodology, factor_tables
from cerna.ledger.drafting.attachments import LocalFiles
from cerna.ledger.drafting.rows import Options, Row
from cerna.ledger.formats.factor_files import factor_file, read_factor_file
from cerna.ledger.views.methodologies import known_methodology
from cerna.ledger.views.rules import ProjectEffect, RulesView, rules_view

_QUESTIONS = {"reason": "Why was it revised", "approval": "Date and reference of its approval"}


class Manner(NamedTuple):
    dry_run: bool
    yes: bool
    as_json: bool

    @property
    def asks(self) -> bool:
        return not (self.dry_run or self.yes or self.as_json) and sys.stdin.isatty() and sys.stderr.isatty()


def read_rules(session: Session) -> RulesView:
    return session.read("/rules", lambda now: rules_view(now.state))


def _print_changes(view: RulesView) -> None:
    say(f"Revision {view['newest']} would change this:", "bold")
    for each in view["changes"]:
        say(f"- {each['change']}")


def print_rules(view: RulesView) -> None:
    say(f"The ledger is on revision {view['revision']} of the rules. New projects take {view['methodology']}.")
    if view["changes"]:
        _print_changes(view)
        say("To see the effect on each project, and move on: cerna rules upgrade --as REGISTRY")
    else:
        say("This release knows no newer revision.")


def _from_to(before: object, after: object) -> str:
    return str(after) if before == after else f"{before} → {after}"


def _effect_row(effect: ProjectEffect) -> tuple[object, ...]:
    before, after = effect["before"], effect["after"]
    return (
        effect["project"],
        _from_to(before["methodology"], after["methodology"]),
        _from_to(before["net_t"], after["net_t"]),
        _from_to(before["credits"], after["credits"]),
        effect["standing"],
    )


def _print_effects(effects: list[ProjectEffect]) -> None:
    headers = ("Project", "Methodology", ">Net t", ">Credits", ">Issued and standing")
    print_table("What each project's next verification would find", headers, map(_effect_row, effects))
    for each in effects:
        for blocker in each["after"]["blockers"]:
            if blocker not in each["before"]["blockers"]:
                say(f"{each['project']}: {blocker['message']}", "yellow")
    say("No issued credit changes now." if effects else "There is no project yet.")


def _row(event_type: str, cells: Mapping[str, str | None]) -> Row:
    today = local_today()
    stated = {name: text.strip() for name, text in cells.items() if text and text.strip()}
    return Row(None, {"type": event_type, "date": today, **stated})


def _sign(session: Session, row: Row, manner: Manner, question: str) -> int | None:
    """The entry's index; None on a dry run."""
    if manner.dry_run:
        return None
    if manner.asks:
        typer.confirm(f"{question} It cannot be undone.", abort=True, err=True)
    return write_rows(session, [row], LocalFiles(), Options(known_by_content=False))[1][0]["index"]


def upgrade_rules(session: Session, manner: Manner) -> None:
    view = read_rules(session)
    if not view["changes"]:
        print_json({**view, "entry": None, "projects": []}) if manner.as_json else print_rules(view)
        return
    row = _row("upgrade", {"revision": str(view["newest"])})
    effects = session.preview([row])
    if not manner.as_json:
        _print_changes(view)
        _print_effects(effects)
    entry = _sign(session, row, manner, f"Upgrade to revision {view['newest']}?")
    if manner.as_json:
        print_json({**read_rules(session), "changes": view["changes"], "entry": entry, "projects": effects})
    else:
        say("Nothing was written." if entry is None else f"Entry {entry}: the ledger is on revision {view['newest']}.")


def _current_methodology(session: Session) -> Methodology:
    version = session.about()["methodology"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "current.toml")
        route = f"/methodologies/{version}/file"
        session.save(route, lambda now: factor_file(known_methodology(now.state, version)), path)
        return read_factor_file(path, version)


def adopt_methodology(session: Session, adopted: Methodology, grounds: dict[str, str | None], manner: Manner) -> None:
    cells = {"version": adopted.version, "factor_set": msgspec.json.encode(factor_tables(adopted)).decode()}
    effects = session.preview([_row("methodology", {**cells, **grounds})])
    current = _current_methodology(session)
    changed = differences(current, adopted)
    if not manner.as_json:
        print_table("What differs", ("Value", current.version, adopted.version), changed)
        if not changed:
            say(f"No value differs from {current.version}.")
        _print_effects(effects)
    for name, question in _QUESTIONS.items():
        if not grounds[name] and manner.asks:
            grounds[name] = typer.prompt(question, err=True)
        elif not grounds[name]:
            warn(f"§7.6 asks for the version's {name}, and the portal will say that none was given. State --{name}.")
    entry = _sign(session, _row("methodology", {**cells, **grounds}), manner, f"Adopt {adopted.version}?")
    if manner.as_json:
        listed = [{"name": name, "before": before, "after": after} for name, before, after in changed]
        print_json({"version": adopted.version, "entry": entry, "differences": listed, "projects": effects})
    else:
        done = f"Entry {entry}: projects that are registered from now on take {adopted.version}."
        say("Nothing was written." if entry is None else done)
