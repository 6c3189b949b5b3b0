"""party invite."""

from typing import Annotated, Literal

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
    job: Annotated[
        Literal["loads", "timber", "projects", "credits"] | None,
        typer.Option(help="Limit the phone to this work; a driver's is loads. It then cannot invite others."),
    ] = None,
) -> None:
    """Print a one-use link and QR that enrol a phone or browser.

    Whoever opens it first can sign for the party, so hand it over as you would a key.
    """
    from urllib.parse import urlsplit

    import qrcode

    from cerna.cli.inviting import invite_party
    from cerna.cli.output import print_json, say
    from cerna.cli.session import connect
    from cerna.ledger.log.keys import SigningKey
    from cerna.ledger.problems import RefusedError

    with connect(server, inviter) as session:
        invited, about = session.party(name), session.about()
        try:
            key = session.key_of(inviter or name)
        except RefusedError:
            if inviter:
                raise
            key = session.key_of(session.registry()["code"])
        invitation = invite_party(key, about["origin"], invited["code"], days, job)
        session.submit([invitation.signed], (), lambda _count: None)
    link, until, public_key = invitation.link(about["base_url"]), invitation.until, SigningKey(invitation.seed).public
    if as_json:
        print_json({"party": invited["code"], "link": link, "until": until, "public_key": public_key, "job": job})
        return
    code = qrcode.QRCode(error_correction=qrcode.constants.ERROR_CORRECT_L, border=2)
    code.add_data(link)
    code.print_ascii(invert=True)
    print(link)
    say(f"It enrols one phone or browser for {invited['name']}, until {until}.")
    say(f"It will be limited to {job}." if job else "It will have no limits: --job gives it one.")
    if urlsplit(link).scheme != "https":
        say("Phones need HTTPS: this address works only in a browser on the server itself. See docs/reference/app.md.")
