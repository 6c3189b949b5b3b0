"""report: the official documents, the public report's versions, and the verifier's workbook."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from cerna.cli.app import Json, Lot, ProjectName, Reader, Server, app

report = typer.Typer(
    help="Write reports, certificates and the verifier's workbook.", no_args_is_help=True, rich_markup_mode=None
)
app.add_typer(report, name="report")


def _pdf_name(out: Path) -> Path:
    if out.suffix.lower() != ".pdf":
        raise typer.BadParameter("A document's name ends in .pdf.")
    return out


Language = Annotated[Literal["gl", "es", "en"], typer.Option(help="The language of its text.")]
Pdf = Annotated[Path, typer.Option(metavar="FILE.pdf", help="Where to write it.", dir_okay=False, callback=_pdf_name)]
Entry = Annotated[int, typer.Argument(metavar="ENTRY", min=0, max=10**12, help="The number of its entry in the log.")]


@report.command()
def ipp(
    project: ProjectName,
    out: Pdf,
    language: Language = "en",
    publish: Annotated[bool, typer.Option("--publish", help="Also sign it into the ledger, public for good.")] = False,
    reader: Reader = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Write, or publish, the public project report (Annex IV)."""
    from cerna.cli.documents import public_project_code, publish_report, save_document
    from cerna.cli.output import print_json, say
    from cerna.cli.session import connect
    from cerna.ledger.replay.records import Project
    from cerna.ledger.reports.documents.public_report import public_report

    if publish and reader is None:
        raise typer.BadParameter("Name the promoter who signs it.", param_hint="--as")
    with connect(server, reader) as session:
        code, published = public_project_code(session, project), None

        def save(target: Path) -> None:
            save_document(
                session,
                f"/projects/{code}/ipp.pdf",
                lambda edition: public_report(edition, edition.snapshot.state.need(Project, code)),
                target,
                language,
            )

        if publish:
            published = publish_report(session, code, save, out, language)
        else:
            save(out)
    if as_json:
        print_json({"file": str(out), "published": published})
        return
    say(f"Wrote {out}.")
    if published:
        say(f"Entry {published['entry']} publishes it. Its SHA-256 is {published['sha256']}.")


@report.command()
def versions(
    project: ProjectName,
    get: Annotated[int | None, typer.Option(metavar="N", min=1, help="Fetch this version's exact bytes.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", dir_okay=False, help="Where to write them.")] = None,
    reader: Reader = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """List the public report's published versions, or fetch one."""
    from cerna.cli.documents import public_project_code
    from cerna.cli.output import print_json, print_table, say
    from cerna.cli.session import connect
    from cerna.ledger.replay.records import Project
    from cerna.ledger.reports.versions import report_file, report_versions

    if (get is None) != (out is None):
        raise typer.BadParameter("Give both --get and --out, or neither.")
    with connect(server, reader) as session:
        code = public_project_code(session, project)
        route = f"/projects/{code}/reports"
        listed = session.read_all(route, lambda now: report_versions(now, now.state.need(Project, code)))
        if get and out:
            session.save(
                f"{route}/{get}", lambda now: report_file(now, now.state.need(Project, code), get).content, out
            )
    if as_json:
        print_json(listed[get - 1] if get else listed)
    elif out:
        say(f"Wrote {out}.")
    elif not listed:
        say("No version is published yet. `cerna report ipp --publish` publishes one.")
    else:
        rows = [
            (each["version"], each["date"], each["entry"], each["methodology"], each["sha256"] or "not kept")
            for each in listed
        ]
        print_table("Published versions", [">Version", "Date", ">Entry", "Methodology", "SHA-256"], rows)


@report.command()
def dossier(
    project: ProjectName, out: Pdf, language: Language = "en", reader: Reader = None, server: Server = None
) -> None:
    """Write the project dossier (Annex I), ex ante or ex post."""
    from cerna.cli.documents import save_document
    from cerna.cli.output import say
    from cerna.cli.session import connect
    from cerna.ledger.replay.records import Project
    from cerna.ledger.reports.documents.dossier import dossier as build

    with connect(server, reader) as session:
        code = session.project_code(project)
        route = f"/projects/{code}/dossier.pdf"
        save_document(session, route, lambda now: build(now, now.snapshot.state.need(Project, code)), out, language)
    say(f"Wrote {out}.")


@report.command()
def bis(
    lot: Lot,
    out: Pdf,
    language: Language = "en",
    reader: Reader = None,
    server: Server = None,
    site_km: Annotated[str, typer.Option(metavar="KM", help="The distance of a delivery that is not logged yet.")] = "",
    loss_pct: Annotated[
        str, typer.Option(metavar="PCT", help="The site loss expected; by default the top of its range.")
    ] = "",
    whole_load: Annotated[
        bool, typer.Option("--whole-load", help="For all the lots of its product on its delivery note.")
    ] = False,
) -> None:
    """Write a lot's Batch Impact Statement (Annex II), to go with its delivery note."""
    from cerna.cli.documents import save_document
    from cerna.cli.output import say
    from cerna.cli.session import connect
    from cerna.ledger.carbon.forecast import read_expected
    from cerna.ledger.replay.records import Batch
    from cerna.ledger.reports.documents.batch_statement import batch_statement as build

    expected = read_expected(site_km, loss_pct)
    with connect(server, reader) as session:
        code = session.batch_code(lot)
        route = f"/batches/{code}/bis.pdf"
        save_document(
            session,
            route,
            lambda now: build(now, now.snapshot.state.need(Batch, code), expected, whole_load=whole_load),
            out,
            language,
            site_km=site_km,
            loss_pct=loss_pct,
            whole_load=str(whole_load).lower(),
        )
    say(f"Wrote {out}.")


@report.command()
def verification(
    entry: Entry, out: Pdf, language: Language = "en", reader: Reader = None, server: Server = None
) -> None:
    """Write a verification's certificate, with its checklist."""
    from cerna.cli.documents import save_document
    from cerna.cli.output import say
    from cerna.cli.session import connect
    from cerna.ledger.reports.documents.certificates import verification_at
    from cerna.ledger.reports.documents.certificates import verification_certificate as build

    with connect(server, reader) as session:
        route = f"/registry/verifications/{entry}/certificate.pdf"
        save_document(session, route, lambda now: build(now, verification_at(now.snapshot.state, entry)), out, language)
    say(f"Wrote {out}.")


@report.command()
def retirement(entry: Entry, out: Pdf, language: Language = "en", server: Server = None) -> None:
    """Write a retirement's certificate, with its serial numbers."""
    from cerna.cli.documents import save_document
    from cerna.cli.output import say
    from cerna.cli.session import connect
    from cerna.ledger.reports.documents.certificates import retirement_certificate

    with connect(server) as session:
        route = f"/registry/retirements/{entry}/certificate.pdf"
        save_document(session, route, lambda now: retirement_certificate(now, entry), out, language)
    say(f"Wrote {out}.")


@report.command()
def workbook(
    project: ProjectName,
    out: Annotated[Path, typer.Option(metavar="FILE.xlsx", help="Where to write it.")],
    language: Language = "en",
    reader: Reader = None,
    server: Server = None,
) -> None:
    """Write the verifier's workbook: Annex III in live formulas."""
    from cerna.cli.output import say
    from cerna.cli.session import connect
    from cerna.ledger.replay.records import Project
    from cerna.ledger.reports.workbook.project import project_workbook

    if out.suffix.lower() != ".xlsx":
        raise typer.BadParameter("A workbook's name ends in .xlsx.", param_hint="--out")
    with connect(server, reader) as session:
        code = session.project_code(project)
        session.save(
            f"/projects/{code}/workbook",
            lambda now: project_workbook(now, now.state.need(Project, code), language),
            out,
            language=language,
        )
    say(f"Wrote {out}.")
