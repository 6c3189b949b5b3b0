"""export."""

from pathlib import Path
from typing import Annotated

import typer

from cerna.cli.app import Reader, Server, app


@app.command()
def export(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder, or .zip, to write.")],
    reader: Reader = None,
    server: Server = None,
) -> None:
    """Write the whole log and its checkpoint, for an audit."""
    from cerna.cli.output import progress_bar, say
    from cerna.cli.session import connect

    with connect(server, reader) as session, progress_bar("Exporting", session.about()["size"]) as advance:
        session.export(out, advance)
    say(f"Wrote {out}. Check it with: cerna audit {out} --key KEY")
