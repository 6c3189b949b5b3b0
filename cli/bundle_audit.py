"""`cerna audit`, given an evidence bundle."""

import sys
from collections.abc import Sequence
from pathlib import Path

import typer

from cerna.cli.output import print_json, print_table, say
from cerna.ledger.audit.bundle import BundleReport, audit_bundle
from cerna.ledger.log.checkpoint import VerifierKey
from cerna.ledger.log.cosignature import WitnessKey

_FIGURES = {
    "project": {
        "stored_t": "Stored",
        "emissions_t": "Emissions",
        "net_t": "Net",
        "pool_t": "Pool",
        "credits": "Credits",
    },
    "batch": {"stored": "Stored", "emissions": "Emissions", "net": "Net"},
}


def _print_passed(report: BundleReport) -> None:
    say(f"The bundle of {report.kind} {report.name or report.code} is sound.", "bold green")
    say(f"Its {report.entries:,} entries are proved to be among the {report.size:,} of {report.origin}.")
    say(f"Signed by: {', '.join(report.signers)}.")
    absent = len(report.absent_files)
    say(f"Files that match their signed hashes: {report.files}. Erased or private, and not here: {absent}.\n")
    if report.kind and report.figures:
        labels, unit = _FIGURES[report.kind], "t CO₂e" if report.kind == "project" else "kg CO₂e per m³"
        headers, row = [f">{label}" for label in labels.values()], [report.figures[name] for name in labels]
        print_table(f"Worked out from the signed events, in {unit}", headers, [row])
    for caution in report.cautions:
        say(f"Caution: {caution}", "yellow")
    say(report.limits)


def run_bundle_audit(
    path: Path, key: VerifierKey, since: Path | None, witnesses: Sequence[WitnessKey], as_json: bool
) -> None:
    if since:
        raise typer.BadParameter("a bundle cannot show that; audit a full export", param_hint="--since")
    report = audit_bundle(path, key, witnesses)
    if as_json:
        print_json(report)
    elif report.ok:
        _print_passed(report)
    if report.failure:
        print(f"Audit failed ({report.failure.kind}). {report.failure.message}", file=sys.stderr)
        raise typer.Exit(1)
