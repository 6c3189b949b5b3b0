"""registry, account and due."""

from pathlib import Path
from typing import Annotated
from urllib.parse import quote

import typer

from cerna.cli.app import Json, Reader, Server, app


def _now() -> str:
    from cerna.ledger.log.entry import TIME_FORMAT
    from cerna.ledger.store.ledger import system_clock

    return system_clock().strftime(TIME_FORMAT)


@app.command()
def registry(
    serial: Annotated[
        str | None, typer.Argument(metavar="[SERIAL]", help="Show this credit's history instead.")
    ] = None,
    reader: Reader = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Show all credits and the pool, or one serial's history."""
    from cerna.cli.output import print_json
    from cerna.cli.registry_tables import print_registry, print_serial
    from cerna.cli.session import connect
    from cerna.ledger.views.registry import registry_view, serial_view

    with connect(server, reader) as session:
        if serial:
            credit = session.read(
                f"/registry/serials/{quote(serial, safe='')}",
                lambda now: serial_view(now.state, serial, session.rights(now.state).audience),
            )
            print_json(credit) if as_json else print_serial(credit)
        else:
            view = session.read("/registry", lambda now: registry_view(now.state, _now()[:10]))
            print_json(view) if as_json else print_registry(view)


@app.command()
def account(
    party: Annotated[str, typer.Argument(metavar="PARTY", help="A promoter's or buyer's name.")],
    reader: Reader = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Show a party's credits: held, frozen and owed."""
    from cerna.cli.output import print_json
    from cerna.cli.registry_tables import print_account
    from cerna.cli.session import connect
    from cerna.ledger.replay.records import Party
    from cerna.ledger.views.registry import account_view

    with connect(server, reader) as session:
        code = session.party(party)["code"]
        view = session.read(
            f"/accounts/{code}", lambda now: account_view(now.state, now.state.need(Party, code), _now()[:10])
        )
    print_json(view) if as_json else print_account(view)


@app.command()
def due(
    ics: Annotated[Path | None, typer.Option("--ics", metavar="FILE", help="Also write them as a calendar.")] = None,
    reader: Reader = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """List the reports and verifications that are due."""
    from cerna.cli.output import print_json, say
    from cerna.cli.registry_tables import print_duties
    from cerna.cli.session import connect
    from cerna.ledger.reports.calendar import calendar_file
    from cerna.ledger.views.due import duties

    with connect(server, reader) as session:
        found = session.read("/due", lambda now: duties(now.state, session.rights(now.state), _now()[:10]))
        if ics:
            session.save("/due.ics", lambda now: calendar_file(found, now.settings.origin, _now()), ics)
    print_json(found) if as_json else print_duties(found)
    if ics and not as_json:
        say(f"Wrote {ics}.")
