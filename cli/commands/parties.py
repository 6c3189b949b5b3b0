"""party add, list, keys and new-key; notices."""

from typing import Annotated

import typer

from cerna.cli.app import Author, Json, Reader, Server, app
from cerna.cli.menus import Menu

party = typer.Typer(
    help="Register and list parties and their keys.", no_args_is_help=True, rich_markup_mode=None, cls=Menu
)
app.add_typer(party, name="party")

PartyName = Annotated[str, typer.Argument(metavar="NAME", help="The party's trading name.")]


@party.command()
def add(
    name: PartyName,
    role: Annotated[
        list[str],
        typer.Option(help="registry, forester, haulier, mill, installer, promoter, verifier or buyer; repeatable."),
    ],
    public_key: Annotated[str | None, typer.Option(help="A key made elsewhere, instead of one kept here.")] = None,
    tax_id: Annotated[str | None, typer.Option(help="A company's tax number (NIF).")] = None,
    municipality: Annotated[str | None, typer.Option(help="Its seat: a Galician name, or an INE code.")] = None,
    custody_certificate: Annotated[str | None, typer.Option(help="A mill's chain-of-custody code.")] = None,
    registry: Annotated[str | None, typer.Option("--as", help="The registry that signs.")] = None,
    server: Server = None,
    as_json: Json = False,
    address: Annotated[str | None, typer.Option(help="The company's postal address, public for good.")] = None,
    plant: Annotated[str | None, typer.Option(help="A mill's production site, public for good.")] = None,
    tax_id_apart: Annotated[
        bool, typer.Option("--tax-id-apart", help="Log a person's tax number in a second entry, as on a terminal.")
    ] = False,
) -> None:
    """Register a party, with a key kept in this home.

    To change one later, use `cerna log party`.
    """
    import datetime
    import sys
    from pathlib import Path

    from cerna.cli.output import print_json, say
    from cerna.cli.session import connect
    from cerna.cli.writing import write_rows
    from cerna.ledger.drafting.attachments import files_beside
    from cerna.ledger.drafting.rows import Options, Row
    from cerna.ledger.views.access import is_personal

    stated = {"name": name, "tax_id": tax_id, "municipality": municipality, "custody_certificate": custody_certificate}
    stated |= {"address": address, "plant": plant}
    cells = {column: text.strip() for column, text in stated.items() if text}
    cells |= {
        "type": "party",
        "date": f"{datetime.datetime.now(datetime.UTC):%F}",
        "roles": "+".join(dict.fromkeys(role)),
    }
    with connect(server, registry) as session:
        session.party_name = registry or session.registry()["code"]
        options, no_files = Options(known_by_content=False), files_beside(Path())
        # Tried first, so that a refusal leaves no key behind.
        write_rows(session, [Row(None, cells)], no_files, options, dry_run=True, quiet=True)
        cells["public_key"] = public_key or session.home.new_key().public
        # A person's number goes in an entry of its own, so that the one that names their key can be public.
        # A script must ask for that, since it may count on the numbers of the entries that follow.
        is_apart = (tax_id_apart or sys.stdout.isatty()) and is_personal(cells.get("tax_id", ""))
        number = cells.pop("tax_id") if is_apart else None
        apart = {"type": "party", "date": cells["date"], "party": cells["name"], "tax_id": number or ""}
        write_rows(session, [Row(None, cells), *([Row(None, apart)] if number else [])], no_files, options)
        added = session.party(cells["name"])
    kept = "" if public_key else f" Its key is in {session.home.path / 'keys'}."
    print_json(added) if as_json else say(f"Registered {added['name']} as {', '.join(added['roles'])}.{kept}")


@party.command("list")
def list_parties(reader: Reader = None, server: Server = None, as_json: Json = False) -> None:
    """List the parties and their roles."""
    from cerna.cli.output import print_json, print_table
    from cerna.cli.session import connect
    from cerna.ledger.replay.records import Party
    from cerna.ledger.views.parties import party_view

    with connect(server, reader) as session:
        found = session.read_all(
            "/parties", lambda now: [party_view(now.state, each) for each in now.state.scan(Party)]
        )
    found.sort(key=lambda each: each["name"])
    rows = ((each["name"], ", ".join(each["roles"]), each["code"]) for each in found)
    print_json(found) if as_json else print_table("Parties", ("Name", "Roles", "Code"), rows)


@party.command()
def keys(name: PartyName, reader: Reader = None, server: Server = None, as_json: Json = False) -> None:
    """List a party's keys.

    `cerna log key` adds one, and `cerna log revocation` ends one.
    """
    from cerna.cli.output import print_json, print_table
    from cerna.cli.session import connect

    with connect(server, reader) as session:
        found = session.party(name)["keys"]
    rows = (
        (each["public_key"], each["label"], each.get("job"), each["added_at"], each["revoked_at"]) for each in found
    )
    print_json(found) if as_json else print_table(
        "Keys", ("Public key", "Label", "Job", ">Added at", ">Revoked at"), rows
    )


@party.command()
def new_key() -> None:
    """Make a key in this home and print its public half, to be registered."""
    from cerna.ledger.home import Home

    print(Home().new_key().public)


@party.command()
def rotate_key(name: PartyName, server: Server = None) -> None:
    """Give a party a new key, kept here, and revoke the one that it had here."""
    import datetime

    from cerna.cli.output import say
    from cerna.cli.session import connect
    from cerna.ledger.log.statement import sign_statement

    today = f"{datetime.datetime.now(datetime.UTC):%F}"
    with connect(server, name) as session:
        old, code, origin = session.key_of(name), session.party(name)["code"], session.about()["origin"]
        new = session.home.new_key()
        grant = sign_statement(old, origin, "key", today, {"party": code, "public_key": new.public})
        revocation = sign_statement(new, origin, "revocation", today, {"public_key": old.public})
        session.submit([grant, revocation], (), lambda _count: None)
    say(f"{name} now signs with {new.public}. What the old key signed stays valid.")


@app.command()
def notices(author: Author, server: Server = None, as_json: Json = False) -> None:
    """List others' corrections that changed a party's timber, and changes to the rules."""
    from cerna.cli.output import print_json, print_table, say
    from cerna.cli.session import connect
    from cerna.ledger.views.parties import notice_view, notices_for

    with connect(server, author) as session:
        code = session.party(author)["code"]
        found = session.read_all(
            "/notices", lambda now: [notice_view(now.state, one) for one in notices_for(now.state, code)]
        )
    if as_json:
        print_json(found)
        return
    for one in found:
        if one["kind"] != "correction":
            what = "upgraded the rules to revision" if one["kind"] == "rules" else "adopted the methodology"
            say(f"Entry {one['entry']}: {one['author']} {what} {one['version']}. {one['reason']}".strip())
    if corrections := [one for one in found if one["kind"] == "correction"]:
        rows = ((one["entry"], one["author"], one["reason"], ", ".join(one["lots"])) for one in corrections)
        print_table("Corrections that reached you", (">Entry", "By", "Reason", "Your lots"), rows)
    else:
        say("No correction by another party has changed your timber.")
