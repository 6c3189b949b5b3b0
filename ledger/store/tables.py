"""The tables as they stand after the last migration."""

from sqlalchemy import BigInteger, Column, Index, Integer, LargeBinary, MetaData, String, Table, UniqueConstraint, text

metadata = MetaData()

# In SQLite only an INTEGER primary key is the row's own address.
Count = BigInteger().with_variant(Integer(), "sqlite")
# Sorted by code point, as SQLite and Python sort, whatever the database's locale.
Code = String().with_variant(String(collation="C"), "postgresql")

entries = Table(
    "entries",
    metadata,
    Column("position", Count, primary_key=True, autoincrement=False),
    Column("party", Code, nullable=False),
    Column("statement_id", Code, nullable=False),
    Column("hashes", LargeBinary, nullable=False),  # the leaf's hash, then each tree node that it completes
    Column("leaf", LargeBinary, nullable=False),
    UniqueConstraint("statement_id", "party", name="entries_once"),
)

checkpoints = Table(
    "checkpoints",
    metadata,
    Column("size", Count, primary_key=True, autoincrement=False),
    Column("note", String, nullable=False),
)

cosignatures = Table(
    "cosignatures",
    metadata,
    Column("size", Count, primary_key=True, autoincrement=False),
    Column("witness", Code, primary_key=True),
    Column("line", String, nullable=False),
    Index("cosignatures_by_witness", "witness", "size"),
)

attachments = Table(
    "attachments",
    metadata,
    Column("digest", Code, primary_key=True),
    Column("party", Code, nullable=False),
    Column("entry", Count, nullable=False),  # the first that names it
    Column("field", String, nullable=False),
    Column("name", String, nullable=False),
    Column("salt", LargeBinary, nullable=False),
    Column("content", LargeBinary, nullable=False),
)

trips = Table(
    "trips",
    metadata,
    Column("code", Code, primary_key=True),
    Column("token", Code, nullable=False),
    Column("archive_token", Code, nullable=False),
    Column("carrier", Code),
    Column("shipper", Code),
    Column("position", Code, nullable=False),
    Column("record", String, nullable=False),
    Column("pdf", LargeBinary, nullable=False),
    Index("trips_by_token", "token", unique=True),
    Index("trips_by_archive_token", "archive_token", unique=True),
    Index("trips_by_carrier", "carrier", "position"),
    Index("trips_by_shipper", "shipper", "position"),
)

# The replay's records: a cache that `cerna rebuild` makes again from `entries`.
records = Table(
    "records",
    metadata,
    Column("kind", Code, primary_key=True),
    Column("key", Code, primary_key=True),
    Column("owner", Code),
    Column("value", LargeBinary, nullable=False),
    Index(
        "records_by_owner",
        *("kind", "owner", "key"),
        sqlite_where=text("owner IS NOT NULL"),
        postgresql_where=text("owner IS NOT NULL"),
    ),
)

facts = Table(
    "facts",
    metadata,
    Column("name", String, primary_key=True),
    Column("value", String, nullable=False),
)
