"""Changes no table. A release from before rule revisions refuses this database as too new, rather than as damaged."""

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    pass
