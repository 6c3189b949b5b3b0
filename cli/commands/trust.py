"""rotate-key, passphrase, witness and attachment."""

import os
from pathlib import Path
from typing import Annotated

import typer

from cerna.cli.app import Author, Json, Reader, Server, app


@app.command()
def rotate_key(
    prepare: Annotated[bool, typer.Option("--prepare", help="Only make the next key, to copy to other nodes.")] = False,
    end_passports: Annotated[
        bool, typer.Option("--end-passports", help="If the key was stolen: earlier passports stop verifying.")
    ] = False,
) -> None:
    """Replace the key that signs checkpoints.

    The old key signs a handover and is then destroyed. Exports still audit from the first key, and passports
    still verify.
    """
    from contextlib import closing

    from cerna.cli.output import say
    from cerna.cli.session import LocalSession
    from cerna.ledger.home import Home
    from cerna.ledger.rotation import next_ledger_key, rotate_ledger_key

    home = Home()
    with closing(LocalSession(home, None)) as session:
        if prepare:
            next_ledger_key(home.keyring)
            say(f"Copy {home.keyring.next_ledger_file} to every node's home, then run `cerna rotate-key`.")
            return
        registry_key = session.key_of(session.registry()["code"])
        new = rotate_ledger_key(session.ledger, home.keyring, registry_key, end_passports=end_passports)
    say(f"Checkpoints are now signed by {new}\nBack up {home.keyring.ledger_file}: it has changed.")


@app.command()
def passphrase(remove: Annotated[bool, typer.Option("--remove", help="Store the keys unencrypted.")] = False) -> None:
    """Set or change the passphrase of this home's keys.

    It is asked for on a terminal. Scripts set CERNA_NEW_PASSPHRASE here, and CERNA_PASSPHRASE afterwards.
    """
    from cerna.cli.output import say
    from cerna.ledger.home import Home

    keyring, new = Home().keyring, None
    if not remove:
        ask = "New passphrase"
        new = os.environ.get("CERNA_NEW_PASSPHRASE") or typer.prompt(ask, hide_input=True, confirmation_prompt=True)
    count = keyring.change_passphrase(new)
    say(f"{count} key files are now {'unencrypted' if remove else 'encrypted. A lost passphrase cannot be recovered'}.")


@app.command()
def witness(
    author: Author,
    key: Annotated[str | None, typer.Option(metavar="KEY", help="The ledger's verifier key; the first time.")] = None,
    cosign: Annotated[Path | None, typer.Option(metavar="DIR", help="Cosign this export's checkpoint instead.")] = None,
    every: Annotated[int | None, typer.Option(metavar="SECONDS", min=1, help="Keep following the ledger.")] = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Check that a ledger has only grown, and cosign it."""
    import time

    from cerna.cli.output import print_json, say, warn
    from cerna.cli.session import connect
    from cerna.cli.witnessing import witness_once
    from cerna.ledger.audit.export_files import read_verifier_key
    from cerna.ledger.log.checkpoint import CheckpointError
    from cerna.ledger.problems import RefusedError

    try:
        first_key = read_verifier_key(key) if key else None
    except CheckpointError as error:
        raise typer.BadParameter(f"{error}; `cerna key` prints it", param_hint="--key") from None
    if every and (cosign or as_json):
        raise typer.BadParameter("it cannot go with --cosign or --json", param_hint="--every")
    while True:
        try:
            with connect(server, author) as session:
                seen = witness_once(session, author, first_key, cosign)
            print_json(seen) if as_json else say(f"Cosigned {seen['size']:,} entries as {seen['witness']}")
        except RefusedError as error:
            if not (every and error.problems[0].retry):
                raise
            warn(error)
        if not every:
            return
        time.sleep(every)


@app.command()
def attachment(
    digest: Annotated[str, typer.Argument(metavar="DIGEST", help="As `cerna show --json` gives it.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it.")],
    reader: Reader = None,
    server: Server = None,
) -> None:
    """Save an evidence file or an event's private details."""
    from cerna.cli.output import say
    from cerna.cli.session import connect
    from cerna.ledger.files import replacing
    from cerna.ledger.problems import refusal

    with connect(server, reader) as session:
        found = session.attachment(digest)
    if found.digest != digest:
        raise refusal("edited", "The file is not the one that was signed for.", "Tell the ledger's registry.")
    with replacing(out) as file:
        file.write(found.content)
    say(f"Wrote {out}. It matches the hash in the log.")
