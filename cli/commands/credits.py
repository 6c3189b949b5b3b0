"""credits and checklist: one project, for its promoter and for its verifier."""

from typing import Annotated, Literal

import typer

from cerna.cli.app import Json, ProjectName, Reader, Server, app


@app.command()
def credits(
    project: ProjectName,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Show the credits under each other reading of the methodology.")
    ] = False,
    reader: Reader = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Show a project's credits, and what holds up their issue."""
    from cerna.cli.level_tables import print_sensitivity
    from cerna.cli.output import print_json
    from cerna.cli.project_tables import print_project
    from cerna.cli.session import connect
    from cerna.ledger.exports.scrutiny import full_checklist
    from cerna.ledger.replay.records import Project
    from cerna.ledger.views.projects import project_view
    from cerna.ledger.views.sensitivity import sensitivity_view

    with connect(server, reader) as session:
        code = session.project_code(project)
        route = f"/projects/{code}"
        if sensitivity:
            readings = session.read(
                f"{route}/sensitivity", lambda now: sensitivity_view(now.state, now.state.need(Project, code))
            )
            print_json(readings) if as_json else print_sensitivity(readings)
        else:
            view = session.read(
                route, lambda now: project_view(now.state, now.state.need(Project, code), session.rights(now.state))
            )
            if as_json:
                print_json(view)
                return
            asked = session.read(f"{route}/checklist", lambda now: full_checklist(now, now.state.need(Project, code)))
            print_project(view, asked.get("cautions", []))


@app.command()
def checklist(
    project: ProjectName,
    kind: Annotated[
        Literal["validation", "initial", "periodic", "extraordinary"] | None,
        typer.Option(help="The kind of verification; by default, the one that is next."),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="List every finding and every evidence file.")] = False,
    reader: Reader = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Show a verifier's checklist, with the doubts and the open findings."""
    from cerna.cli.checklist_tables import print_checklist
    from cerna.cli.output import print_json
    from cerna.cli.session import connect
    from cerna.ledger.exports.scrutiny import full_checklist
    from cerna.ledger.replay.records import Project

    with connect(server, reader) as session:
        code = session.project_code(project)
        view = session.read(
            f"/projects/{code}/checklist",
            lambda now: full_checklist(now, now.state.need(Project, code), kind, session.rights(now.state)),
            **({"kind": kind} if kind else {}),
        )
    print_json(view) if as_json else print_checklist(view, every=every)
