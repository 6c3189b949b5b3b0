"""The log, its checkpoints, attachments and the replay's records."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

APPEND_ONLY = {"entries": "position", "checkpoints": "size"}


def upgrade() -> None:
    count = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
    code = sa.String().with_variant(sa.String(collation="C"), "postgresql")
    op.create_table(
        "entries",
        sa.Column("position", count, primary_key=True, autoincrement=False),
        sa.Column("party", code, nullable=False),
        sa.Column("statement_id", code, nullable=False),
        sa.Column("hashes", sa.LargeBinary, nullable=False),
        sa.Column("leaf", sa.LargeBinary, nullable=False),
        sa.UniqueConstraint("statement_id", "party", name="entries_once"),
    )
    op.create_table(
        "checkpoints",
        sa.Column("size", count, primary_key=True, autoincrement=False),
        sa.Column("note", sa.String, nullable=False),
    )
    op.create_table(
        "attachments",
        sa.Column("digest", code, primary_key=True),
        sa.Column("party", code, nullable=False),
        sa.Column("entry", count, nullable=False),
        sa.Column("field", sa.String, nullable=False),
        sa.Column("name", sa.String, nullable=False),
        sa.Column("salt", sa.LargeBinary, nullable=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "records",
        sa.Column("kind", code, primary_key=True),
        sa.Column("key", code, primary_key=True),
        sa.Column("owner", code),
        sa.Column("value", sa.LargeBinary, nullable=False),
    )
    owned = sa.text("owner IS NOT NULL")
    op.create_index("records_by_owner", "records", ["kind", "owner", "key"], sqlite_where=owned, postgresql_where=owned)
    op.create_table(
        "facts", sa.Column("name", sa.String, primary_key=True), sa.Column("value", sa.String, nullable=False)
    )
    if op.get_bind().dialect.name == "postgresql":
        _guard_postgresql()
    else:
        _guard_sqlite()


def _guard_postgresql() -> None:
    body = "BEGIN RAISE EXCEPTION 'the log is append-only'; END"
    op.execute(f"CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $${body}$$")
    for table in APPEND_ONLY:
        changes = f"BEFORE UPDATE OR DELETE OR TRUNCATE ON {table}"
        op.execute(f"CREATE TRIGGER {table}_append_only {changes} FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()")
        op.execute(f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER {table}_append_only")  # whatever the replication role


def _guard_sqlite() -> None:
    for table, column in APPEND_ONLY.items():
        refuse = "BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END"
        op.execute(f"CREATE TRIGGER {table}_no_update BEFORE UPDATE ON {table} {refuse}")
        op.execute(f"CREATE TRIGGER {table}_no_delete BEFORE DELETE ON {table} {refuse}")
        # INSERT OR REPLACE deletes without firing the trigger above.
        not_last = f"WHEN NEW.{column} <= (SELECT max({column}) FROM {table})"
        op.execute(f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} {not_last} {refuse}")
