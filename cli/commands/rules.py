"""rules and methodology: what a ledger goes by, and changing it."""

from pathlib import Path
from typing import Annotated

import typer

from cerna.cli.app import Author, Json, Server, app

rules = typer.Typer(help="Show the ledger's revision of the rules, or upgrade it.")
methodology = typer.Typer(help="List, export and adopt versions of the methodology.", no_args_is_help=True)
app.add_typer(rules, name="rules")
app.add_typer(methodology, name="methodology")

DryRun = Annotated[bool, typer.Option("--dry-run", help="Only show what it would do.")]
Yes = Annotated[bool, typer.Option("--yes", help="Do not ask first. Only a terminal is asked.")]


@rules.callback(invoke_without_command=True)
def show_rules(context: typer.Context, server: Server = None, as_json: Json = False) -> None:
    if context.invoked_subcommand:
        return
    from cerna.cli.output import print_json
    from cerna.cli.rule_changes import print_rules, read_rules
    from cerna.cli.session import connect

    with connect(server) as session:
        view = read_rules(session)
    print_json(view) if as_json else print_rules(view)


@rules.command()
def upgrade(
    author: Author, dry_run: DryRun = False, yes: Yes = False, server: Server = None, as_json: Json = False
) -> None:
    """Move the ledger to the newest rules, after showing the effect on each project.

    No issued credit changes. Older releases of Cerna can no longer audit the log.
    """
    from cerna.cli.rule_changes import Manner, upgrade_rules
    from cerna.cli.session import connect

    with connect(server, author) as session:
        upgrade_rules(session, Manner(dry_run, yes, as_json))


@methodology.command("list")
def list_versions(server: Server = None, as_json: Json = False) -> None:
    """List the versions that this ledger has used."""
    from cerna.cli.output import print_json, print_table
    from cerna.cli.session import connect
    from cerna.ledger.views.methodologies import methodology_summaries

    with connect(server) as session:
        found = session.read("/methodologies", lambda now: methodology_summaries(now.state))
    if as_json:
        print_json(found)
        return
    rows = (
        (each["version"], "yes" * each["current"], each["adopted_on"], each["reason"], each["approval"])
        for each in found
    )
    print_table("Versions of the methodology", ("Version", "For new projects", "Adopted", "Reason", "Approval"), rows)


@methodology.command("export")
def export_version(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The .toml file to write.")],
    version: Annotated[str | None, typer.Option(metavar="NAME", help="By default, the one for new projects.")] = None,
    server: Server = None,
) -> None:
    """Write a factor set as a file to edit."""
    from urllib.parse import quote

    from cerna.cli.output import say
    from cerna.cli.session import connect
    from cerna.ledger.formats.factor_files import factor_file
    from cerna.ledger.views.methodologies import known_methodology

    with connect(server) as session:
        name = version or session.about()["methodology"]
        route = f"/methodologies/{quote(name, safe='')}/file"
        session.save(route, lambda now: factor_file(known_methodology(now.state, name)), out)
    say(f"Wrote {name} to {out}.")


@methodology.command()
def adopt(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An edited `cerna methodology export`.")],
    version: Annotated[str, typer.Option(metavar="NAME", help="Its name, such as galicia-1.1.")],
    author: Author,
    reason: Annotated[str | None, typer.Option(help="Why it was revised (§7.6); public.")] = None,
    approval: Annotated[str | None, typer.Option(help="The date and reference of its approval (§7.6); public.")] = None,
    dry_run: DryRun = False,
    yes: Yes = False,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Adopt a factor set for the projects that are registered from now on."""
    from cerna.cli.rule_changes import Manner, adopt_methodology
    from cerna.cli.session import connect
    from cerna.ledger.formats.factor_files import read_factor_file

    adopted = read_factor_file(file, version)
    with connect(server, author) as session:
        adopt_methodology(session, adopted, {"reason": reason, "approval": approval}, Manner(dry_run, yes, as_json))
