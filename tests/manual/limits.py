"""docs/reference/limits.md, from the constants that enforce each limit."""

from cerna.api import anonymous_work, guards, wire, witnesses
from cerna.ledger.audit import export_files
from cerna.ledger.drafting import planner, short_forms
from cerna.ledger.events import model
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.types import timber
from cerna.ledger.log import attachment, canonical, checkpoint, entry, statement
from cerna.ledger.replay import amendments, lineage, projects, stock
from cerna.ledger.store import engines, standby
from cerna.ledger.views import paging, provenance
from tests.manual.markdown import page, table

KIB = 1024
MIB = 1024 * KIB
ELSEWHERE = """
Other limits stand with their subjects: [request rates and connections](operations.md),
[methodology files](rule-changes.md), [sheets](sheets.md), [machine files, plots and EPDs](trade-files.md),
[exports](exports.md), [credits](credits.md), [the app](app.md), [public pages](public-pages.md) and
[documents](documents.md).
"""


def _schema(type_name: str, field: str) -> dict[str, int]:
    return model.fields_of(event_types()[type_name])[field].kind.schema()


def _replay_rows() -> list[tuple[str, str]]:
    longest_leg_km = model.fields_of(timber.Transport)["distance_km"].kind.most
    texts = (("lot", "harvest"), ("ref", "harvest"), ("name", "party"), ("note", "harvest"))
    lengths = ", ".join(f"`{field}` {_schema(type_name, field)['maxLength']}" for field, type_name in texts)
    return [
        ("A statement", f"{statement.MAX_STATEMENT_BYTES // KIB} KiB"),
        ("An entry", f"{entry.MAX_ENTRY_BYTES // MIB} MiB"),
        ("A quantity", "below 10⁹, with 15 decimals"),
        ("A volume", f"{timber.MAX_VOLUME_M3:,} m³"),
        ("One leg of a journey", f"{longest_leg_km:,} km"),
        ("Characters of text, always on one line", lengths),
        ("Sources in one `from`", f"{timber.MAX_SOURCES:,}"),
        ("Files in one field", f"{model.MAX_FILES_PER_FIELD}"),
        ("Events that name one batch", f"{stock.MAX_STEPS_PER_BATCH:,}, and one more that empties it"),
        ("Installations in one project", f"{projects.MAX_INSTALLATIONS_PER_PROJECT:,}"),
        ("Events behind one batch or project, or disturbed by one correction", f"{lineage.MAX_LINEAGE_STEPS:,}"),
        ("Corrections of one event, and late evidence files on it", f"{amendments.MAX_AMENDMENTS_PER_EVENT} each"),
        ("Insertions before an inserted event", f"{amendments.MAX_NESTED_INSERTS} deep"),
    ]


def _service_rows() -> list[tuple[str, str]]:
    per_request = wire.MAX_STATEMENTS_PER_REQUEST
    note_kib = checkpoint.MAX_NOTE_BYTES // KIB
    return [
        ("Packs, outputs or `lots` in one row", f"{short_forms.MAX_LOTS_PER_ROW}"),
        ("Statements that one sheet makes", f"{planner.MAX_DRAFTS_PER_PLAN:,}; {per_request:,} through a server"),
        ("Nesting of a statement's JSON", f"{canonical.MAX_DEPTH} deep"),
        ("An attachment", f"{attachment.MAX_ATTACHMENT_BYTES // MIB} MiB"),
        ("A request", f"{guards.MAX_BODY_BYTES // MIB} MiB; {per_request:,} statements or rows"),
        (
            "Records read for one request without a key",
            f"{anonymous_work.MAX_ANONYMOUS_ROWS:,}: the table of about 50,000 events, or the explanation of 10,000",
        ),
        ("A page of a list", f"{paging.MAX_PAGE_ITEMS} items; {paging.DEFAULT_PAGE_ITEMS} by default"),
        ("Events in a project's lineage graph", f"{provenance.MAX_EVENTS_SHOWN:,}"),
        ("A checkpoint", f"{note_kib} KiB; {checkpoint.MAX_SIGNATURES} signatures"),
        ("A zipped export", f"unpacks to at most {export_files.MAX_ZIP_EXPANSION} times its size"),
        ("Waiting for the write lock", f"{engines.LOCK_WAIT_S} s"),
        ("Waiting for a synchronous standby", f"{standby.COMMIT_WAIT_S:g} s"),
        ("Outside witnesses", f"{witnesses.MAX_WITNESSES}"),
        ("An outside witness's answer", f"{note_kib} KiB; {witnesses.ANSWER_WAIT_S:g} s"),
    ]


def limits_page() -> str:
    return page(
        "Limits",
        "This page gives the largest sizes that Cerna takes. Past one, it refuses and says which.",
        "## Rules of the log",
        "An entry that breaks one of these is invalid, so an auditor applies them too.",
        table(("What", "Limit"), _replay_rows()),
        "## Commands and the server",
        table(("What", "Limit"), _service_rows()),
        ELSEWHERE,
    )
