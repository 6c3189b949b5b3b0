"""Witnesses' cosignatures on checkpoints."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "cosignatures",
        sa.Column("size", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True, autoincrement=False),
        sa.Column("witness", sa.String().with_variant(sa.String(collation="C"), "postgresql"), primary_key=True),
        sa.Column("line", sa.String, nullable=False),
    )
