"""deca."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cerna.cli.app import Author, Json, Server, app


def _option(metavar: str, about: str) -> Any:
    return typer.Option(metavar=metavar, help=about)


@app.command()
def deca(
    author: Author,
    shipper: Annotated[str | None, _option("NAME", "Who hired the carrier, in the ledger or not.")] = None,
    shipper_nif: Annotated[str | None, _option("NIF", "If the ledger has none; remembered.")] = None,
    shipper_address: Annotated[str | None, _option("TEXT", "Remembered for each shipper.")] = None,
    carrier: Annotated[str | None, _option("NAME", "Who hauls, when the shipper makes the document.")] = None,
    carrier_nif: Annotated[str | None, _option("NIF", "If the ledger has none; remembered.")] = None,
    origin: Annotated[str | None, _option("PLACE", "Where the load is taken on.")] = None,
    destination: Annotated[str | None, _option("PLACE", "Where it goes.")] = None,
    goods: Annotated[str | None, _option("TEXT", "What it is, in Spanish; by default, from its lots.")] = None,
    mass_t: Annotated[str | None, _option("NUMBER", "Its weight in tonnes.")] = None,
    volume_m3: Annotated[str | None, _option("NUMBER", "Its volume, where it cannot be weighed.")] = None,
    estimated: Annotated[bool | None, typer.Option("--estimated/--weighed", help="Mark it as an estimate.")] = None,
    date: Annotated[str | None, _option("DATE", "The day of the trip.")] = None,
    arrival_date: Annotated[str | None, _option("DATE", "If it arrives on a later day.")] = None,
    plate: Annotated[str | None, _option("PLATE", "Of the lorry or tractor.")] = None,
    trailer_plate: Annotated[str | None, _option("PLATE", "Of its trailer.")] = None,
    permit: Annotated[str | None, _option("TEXT", "A special traffic permit.")] = None,
    remarks: Annotated[str | None, _option("TEXT", "Remarks or reservations.")] = None,
    receiver: Annotated[str | None, _option("NAME", "Who receives the load.")] = None,
    ref: Annotated[str | None, _option("TEXT", "The delivery note's number.")] = None,
    lot: Annotated[list[str] | None, _option("LOT[:M3]", "A lot or pack for the delivery note; repeat it.")] = None,
    repeat: Annotated[str | None, _option("CODE|last", "Take the parties, route and vehicle of that trip.")] = None,
    amend: Annotated[str | None, _option("CODE", "Change that trip, at the same address.")] = None,
    reason: Annotated[str | None, _option("TEXT", "Why it changes; printed in the document.")] = None,
    cancel: Annotated[bool, typer.Option("--cancel", help="With --amend: the trip will not be made.")] = False,
    fetch: Annotated[str | None, _option("CODE", "Get that trip's document again.")] = None,
    list_all: Annotated[bool, typer.Option("--list", help="List the party's trips.")] = False,
    out: Annotated[Path | None, _option("FILE", "The .pdf to write.")] = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Make or change a trip's haulage control document (DeCA).

    It is a PDF in Spanish, with a QR code of its own HTTPS address. The carrier or the shipper makes it before the
    lorry leaves. No authority has reviewed it.
    """
    stated = dict(locals())

    from contextlib import nullcontext

    from msgspec import structs

    from cerna.cli.hauling import print_trip, print_trips, trips_of, warn_if_late
    from cerna.cli.output import print_json
    from cerna.cli.session import connect
    from cerna.ledger.files import replacing
    from cerna.ledger.haulage.requests import LotLoaded, TripRequest
    from cerna.ledger.problems import RefusedError

    lots = None
    if lot:
        lots = tuple(LotLoaded(*each.split(":", 1)) for listed in lot for each in listed.split("+") if each)
    fields = {name: stated[name] for name in TripRequest.__struct_fields__ if name in stated}
    request = TripRequest(**fields, lots=lots, cancelled=cancel or None)
    if sum(map(bool, (repeat, amend, fetch, list_all))) > 1:
        raise typer.BadParameter("give only one of --repeat, --amend, --fetch and --list")
    if (fetch or list_all) and request != TripRequest():
        raise typer.BadParameter("--fetch and --list take no details of a trip; --amend changes one")
    if (reason or cancel) and not amend:
        raise typer.BadParameter("--reason and --cancel go with --amend CODE")
    if out and (list_all or out.suffix.lower() != ".pdf"):
        raise typer.BadParameter("give a file that ends in .pdf, for one trip", param_hint="--out")

    # The file is opened first, so that a path that cannot be written makes no document.
    with connect(server, author) as session, replacing(out) if out else nullcontext() as file:
        trips = trips_of(session, author)
        if list_all:
            return (print_json if as_json else print_trips)(list(trips.every()))
        try:
            trip = trips.one(fetch) if fetch else trips.amend(amend, request) if amend else trips.issue(request)
        except RefusedError as error:
            problems = [structs.replace(each, field=_option_for(each.field)) for each in error.problems]
            raise RefusedError(problems) from None
        if file:
            file.write(trips.pdf(trip.code))
    warn_if_late(trip)
    return (print_json if as_json else print_trip)(trip)


def _option_for(field: str | None) -> str | None:
    return None if field in (None, "code") else "--" + str(field).replace("lots", "lot").replace("_", "-")
