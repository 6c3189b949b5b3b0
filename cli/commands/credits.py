"""credits."""

from cerna.cli.app import Json, ProjectName, Reader, Server, app


@app.command()
def credits(project: ProjectName, reader: Reader = None, server: Server = None, as_json: Json = False) -> None:
    """Show a project's credits, and what stands in the way of their issue."""
    from cerna.cli.output import print_json
    from cerna.cli.project_tables import print_project
    from cerna.cli.session import connect
    from cerna.ledger.replay.records import Project
    from cerna.ledger.views.projects import project_view

    with connect(server, reader) as session:
        code = session.project_code(project)
        view = session.read(f"/projects/{code}", lambda now: project_view(now.state, now.state.need(Project, code)))
    print_json(view) if as_json else print_project(view)
