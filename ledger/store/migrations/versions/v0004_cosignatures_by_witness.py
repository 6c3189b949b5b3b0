"""Finds a witness's cosignatures without reading everyone's."""

from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_index("cosignatures_by_witness", "cosignatures", ["witness", "size"])
