"""audit."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cerna.cli.app import Json, app


@app.command()
def audit(
    export: Annotated[Path, typer.Argument(metavar="DIR", help="The folder or .zip that `cerna export` wrote.")],
    key: Annotated[str, typer.Option(metavar="KEY", help="The ledger's verifier key, or a file that holds it.")],
    since: Annotated[
        Path | None, typer.Option(metavar="CHECKPOINT", help="A checkpoint kept from earlier, to rule out a fork.")
    ] = None,
    witness: Annotated[
        list[str] | None, typer.Option(metavar="KEY", help="A witness whose cosignature is required; repeatable.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Check an export offline, with only the public key."""
    from cerna.cli.bundle_audit import run_bundle_audit
    from cerna.cli.output import print_json, progress_bar
    from cerna.cli.tables import print_passed_audit
    from cerna.ledger.audit.bundle import is_bundle
    from cerna.ledger.audit.export_files import Export, read_note, read_verifier_key
    from cerna.ledger.audit.verify import audit as run_audit
    from cerna.ledger.log.checkpoint import CheckpointError
    from cerna.ledger.log.cosignature import WitnessKey

    try:
        verifier_key = read_verifier_key(key)
    except CheckpointError as error:
        raise typer.BadParameter(f"{error}; `cerna key` prints it", param_hint="--key") from None
    try:
        witnesses = [WitnessKey.parse(text) for text in witness or ()]
    except CheckpointError as error:
        raise typer.BadParameter(f"{error}; `cerna witness` prints it", param_hint="--witness") from None
    if is_bundle(export):
        run_bundle_audit(export, verifier_key, since, witnesses, as_json)
        return
    earlier = None
    if since and (since.is_dir() or since.suffix.lower() == ".zip"):
        earlier = Export(since).checkpoint()
    elif since:
        with since.open("rb") as file:
            earlier = read_note(file)
    with progress_bar("Auditing", Export(export).claimed_size()) as advance:
        report = run_audit(export, verifier_key, earlier, advance, witnesses)
    if as_json:
        print_json(report)
    elif report.ok:
        print_passed_audit(report)
    if report.failure:
        line = "" if report.failure.entry is None else f", line {report.failure.entry + 1} of entries.jsonl"
        print(f"Audit failed ({report.failure.kind}{line}). {report.failure.message}", file=sys.stderr)
        raise typer.Exit(1)
