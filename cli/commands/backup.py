"""backup, restore and accept-rollback."""

from pathlib import Path
from typing import Annotated

import typer

from cerna.cli.app import Json, app


@app.command()
def backup(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The .zip to write.")], as_json: Json = False
) -> None:
    """Save the log, checkpoints and attachments, while serving.

    The keys are not in it: keep a copy of them elsewhere.
    """
    from contextlib import closing

    from cerna.cli.output import print_json, progress_bar, say, warn
    from cerna.ledger.home import Home
    from cerna.ledger.store.backup import write_backup

    if out.suffix.lower() != ".zip" or out.is_dir():  # which also keeps it off the database and the keys
        raise typer.BadParameter("give a file that ends in .zip", param_hint="--out")
    home = Home()
    with closing(home.open()) as ledger:
        if rollback := ledger.rollback():
            if out.exists():  # it may be the only copy of what was lost
                rollback.add_note(f"{out} was left as it is. To save this database anyway, name a new file.")
                raise rollback
            warn(rollback)
        with ledger.read() as snapshot, progress_bar("Saving", snapshot.size) as advance:
            saved = write_backup(snapshot, out, advance)
    if as_json:
        print_json(saved)
    else:
        say(f"Wrote {out}: {saved.entries:,} entries and {saved.attachments:,} attachments, private ones included.")
        say(f"The keys are not in it. Keep a copy of ledger.key, keys/ and settings.json from {home.path}.")


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="What `cerna backup` wrote.")], as_json: Json = False
) -> None:
    """Check a backup and load it into an empty database.

    The home must hold the ledger's key. With CERNA_DATABASE_URL set, this moves a ledger to PostgreSQL.
    """
    from contextlib import closing

    from cerna.cli.output import print_json, progress_bar, say, warn
    from cerna.ledger.home import Home
    from cerna.ledger.problems import RefusedError, refusal
    from cerna.ledger.store.backup import Backup
    from cerna.ledger.store.high_water import HighWaterMark
    from cerna.ledger.store.ledger import Ledger, system_clock
    from cerna.ledger.store.restore import restore

    home = Home()
    try:
        source = Backup(file)
    except RefusedError as error:
        raise error.at(file=str(file)) from None
    if not home.has_ledger:
        remedy = "Copy ledger.key, keys/, settings.json and, if it survives, last-checkpoint there from the old home."
        raise refusal("no_key", f"{home.path} has no ledger.key, and a backup holds no keys.", remedy)
    key = home.keyring.load(home.keyring.ledger_file)
    with closing(Ledger(home.database_url, key, system_clock, home.keyring.find_ledger_key, home.path)) as ledger:
        knew = HighWaterMark(home.path).read()
        with progress_bar("Checking", source.manifest.entries) as advance:
            restored = restore(ledger, source, advance)
        rollback = ledger.rollback()
    warnings = [str(rollback)] if rollback else []
    if not knew:
        warnings.append(
            f"This home does not know what the ledger last signed. If it ever had over {restored.entries:,} entries, "
            "the next one will fork the log, so use a newer backup if there is one. Otherwise serve this one, repeat "
            "any later revocations and invitations, and tell verifiers and every party. To compare it with a "
            f'checkpoint that a witness or verifier kept, run: cerna audit {file} --key "$(cerna key)" --since FILE'
        )
    for warning in warnings:
        warn(warning)
    if as_json:
        print_json({"entries": restored.entries, "attachments": restored.attachments, "warnings": warnings})
    else:
        say(f"Checked and restored {restored.entries:,} entries and {restored.attachments:,} attachments.")


@app.command()
def accept_rollback(
    entries: Annotated[
        int | None, typer.Option(metavar="N", help="Confirms it: how many entries the database now has.")
    ] = None,
) -> None:
    """Carry on after entries were lost for good.

    This forks the log, and anyone who holds a later checkpoint can prove it.
    """
    from contextlib import closing

    from cerna.cli.output import say
    from cerna.ledger.home import Home
    from cerna.ledger.problems import refusal
    from cerna.ledger.store.high_water import HighWaterMark

    home = Home()
    with closing(home.open()) as ledger:
        if not (rollback := ledger.rollback()):
            say("The database holds all that this home has seen signed. Nothing was changed.")
            return
        with ledger.read() as snapshot:
            if entries != snapshot.size:
                message = (
                    f"{rollback.problems[0].message} Carrying on forks the log, and witnesses will stop cosigning."
                )
                remedy = f"If no newer copy exists, confirm with `cerna accept-rollback --entries {snapshot.size}`."
                raise refusal("rolled_back", message, remedy)
            kept = HighWaterMark(home.path).set_aside()
    say(f"The ledger carries on from {entries:,} entries. The abandoned checkpoint is in {kept}.")
    say("Tell verifiers and witnesses, and ask every party to send again what it logged since.")
