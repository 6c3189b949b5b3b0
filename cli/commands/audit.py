"""audit."""

from pathlib import Path
from typing import Annotated

import typer

from cerna.cli.app import Json, Reader, Server, app


@app.command()
def audit(
    key: Annotated[str, typer.Option(metavar="KEY", help="The ledger's verifier key, or a file that holds it.")],
    export: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="The folder or .zip that `cerna export` wrote.")
    ] = None,
    since: Annotated[
        Path | None, typer.Option(metavar="CHECKPOINT", help="A checkpoint kept from earlier, to rule out a fork.")
    ] = None,
    witness: Annotated[
        list[str] | None, typer.Option(metavar="KEY", help="A witness whose cosignature is required; repeatable.")
    ] = None,
    state: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="A folder of your own that keeps what passed, to replay only what is new."),
    ] = None,
    reader: Reader = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Check an export offline, with only the public key.

    With --server and no export, it downloads what is new since its last audit, as a verifier, and checks that.
    """
    from cerna.cli.auditing import audit_export, audit_server, home_state, kept_checkpoint, print_report, witness_keys
    from cerna.cli.bundle_audit import run_bundle_audit
    from cerna.ledger.audit.bundle import is_bundle
    from cerna.ledger.audit.export_files import read_verifier_key
    from cerna.ledger.audit.state_folder import StateFolder
    from cerna.ledger.log.checkpoint import CheckpointError

    try:
        verifier_key = read_verifier_key(key)
    except CheckpointError as error:
        raise typer.BadParameter(f"{error}; `cerna key` prints it", param_hint="--key") from None
    witnesses = witness_keys(witness)
    if export and is_bundle(export):
        if state:
            raise typer.BadParameter("a bundle is audited on its own", param_hint="--state")
        run_bundle_audit(export, verifier_key, since, witnesses, as_json)
        return
    earlier = kept_checkpoint(since) if since else None
    state = state or (None if export else home_state(verifier_key))
    resumed_entries = StateFolder(state).resumable_size() if state and not as_json else 0
    if export:
        report = audit_export(export, verifier_key, earlier, witnesses, state)
    elif server:
        report = audit_server(server, reader, verifier_key, earlier, witnesses, state)
    else:
        raise typer.BadParameter("give what `cerna export` wrote, or --server", param_hint="DIR")
    print_report(report, export, as_json=as_json, resumed_entries=resumed_entries)
    if report.failure:
        raise typer.Exit(1)
