"""party invite."""

from typing import Annotated

import typer

from cerna.cli.app import Json, Server
from cerna.cli.commands.parties import PartyName, party


@party.command()
def invite(
    name: PartyName,
    days: Annotated[int, typer.Option(min=0, max=30, help="Days after today for which it can be used.")] = 7,
    inviter: Annotated[str | None, typer.Option("--as", help="Who signs: the party itself, or a registry.")] = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Print a one-use link and QR that enrol a party's phone.

    Whoever opens it first can sign for the party, so hand it over as you would a key.
    """
    import base64
    import datetime
    import secrets
    from urllib.parse import urlsplit

    import qrcode

    from cerna.cli.output import print_json, say
    from cerna.cli.session import connect
    from cerna.ledger.log.keys import SigningKey
    from cerna.ledger.log.statement import sign_statement
    from cerna.ledger.problems import RefusedError

    today, seed = datetime.datetime.now(datetime.UTC).date(), secrets.token_bytes(32)
    until, public_key = str(today + datetime.timedelta(days=days)), SigningKey(seed).public
    with connect(server, inviter) as session:
        invited, about = session.party(name), session.about()
        try:
            key = session.key_of(inviter or name)
        except RefusedError:
            if inviter:
                raise
            key = session.key_of(session.registry()["code"])
        data = {"party": invited["code"], "public_key": public_key, "invitation_until": until}
        session.submit([sign_statement(key, about["origin"], "key", str(today), data)], (), lambda _count: None)
    # The seed is in the fragment, which a browser never sends.
    secret = base64.urlsafe_b64encode(seed).decode().rstrip("=")
    link = f"{about['base_url'].rstrip('/')}/app#/join/{invited['code']}/{secret}"
    if as_json:
        print_json({"party": invited["code"], "link": link, "until": until, "public_key": public_key})
        return
    code = qrcode.QRCode(error_correction=qrcode.constants.ERROR_CORRECT_L, border=2)
    code.add_data(link)
    code.print_ascii(invert=True)
    print(link)
    say(f"It enrols one phone for {invited['name']}, until {until}.")
    if urlsplit(link).scheme != "https":
        say("Phones need HTTPS: this address works only in a browser on the server itself. See docs/app.md.")
