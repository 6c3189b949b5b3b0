"""Opening and describing a project."""

from msgspec.structs import replace

from cerna.ledger.events.model import missing
from cerna.ledger.events.types.projects import ProjectDetails
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.act import Act, handles
from cerna.ledger.replay.lookups import named_party
from cerna.ledger.replay.names import add_name, codes_named, drop_name
from cerna.ledger.replay.projects import linked_project
from cerna.ledger.replay.records import Party, Project
from cerna.ledger.replay.steps import require_unused_code

_NOT_DETAILS = ("project", "name", "ref", "note")


def require_promoter(act: Act, project: Project) -> None:
    if project.promoter != act.author.key:
        message = f"{project.name} is promoted by {act.state.need(Party, project.promoter).name}."
        raise refusal("not_promoter", message, "Sign as its promoter.", "project")


@handles(ProjectDetails)
def project_details(act: Act, event: ProjectDetails) -> None:
    project = act.state.get(Project, event.project)
    if project is None:
        require_unused_code(act, event.project, "project")
        if event.name is None:
            raise RefusedError([missing("name")])
        project = Project(event.project, "", act.author.key, act.methodology.version, {}, (act.index,), act.index)
        act.chains[project.key] = None
    require_promoter(act, project)
    for code in event.installers or ():
        named_party(act.state, code, "installers")
    if event.name and event.name != project.name:
        project = _renamed(act, project, event.name)
    details = project.details | {name: value for name, value in act.data.items() if name not in _NOT_DETAILS}
    act.state.put(replace(linked_project(act, project), details=details, changed_at=act.index))


def _renamed(act: Act, project: Project, name: str) -> Project:
    if project.name:
        drop_name(act.state, "project", project.name, project.key)
    namesakes = act.state.need_all(Project, codes_named(act.state, "project", name))
    if any(other.promoter == project.promoter for other in namesakes):
        raise refusal("name_taken", f"You already have a project called {name}.", "Choose another name.", "name")
    add_name(act.state, "project", name, project.key)
    return replace(project, name=name)
