"""Trips and their control documents."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    code = sa.String().with_variant(sa.String(collation="C"), "postgresql")
    op.create_table(
        "trips",
        sa.Column("code", code, primary_key=True),
        sa.Column("token", code, nullable=False),
        sa.Column("archive_token", code, nullable=False),
        sa.Column("carrier", code),
        sa.Column("shipper", code),
        sa.Column("position", code, nullable=False),
        sa.Column("record", sa.String, nullable=False),
        sa.Column("pdf", sa.LargeBinary, nullable=False),
    )
    op.create_index("trips_by_token", "trips", ["token"], unique=True)
    op.create_index("trips_by_archive_token", "trips", ["archive_token"], unique=True)
    op.create_index("trips_by_carrier", "trips", ["carrier", "position"])
    op.create_index("trips_by_shipper", "trips", ["shipper", "position"])
