"""The audit's temporary file must answer as a dict would, however its keys collide."""

import errno
import tempfile
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cerna.ledger.audit import scratch
from cerna.ledger.audit.scratch import ScratchRecords
from cerna.ledger.replay.records import Mandate, Name

KEYS = [f"k{number}" for number in range(8)]
OWNERS = ["a", "b"]
names = st.builds(Name, st.sampled_from(KEYS), st.tuples(st.text(max_size=5)))
mandates = st.builds(Mandate, st.sampled_from(KEYS), st.just("h"), st.sampled_from(OWNERS), st.booleans())


@pytest.mark.parametrize("hasher", [hash, len], ids=["real hashes", "one hash for all"])
@given(saves=st.lists(st.lists(names | mandates, max_size=6), max_size=6), expected_entries=st.integers(0, 20))
def test_the_latest_version_of_each_record_comes_back(hasher, saves, expected_entries):
    latest = {Name: {}, Mandate: {}}
    with pytest.MonkeyPatch.context() as patch, closing(ScratchRecords(expected_entries)) as stored:
        patch.setattr(scratch, "hash", hasher, raising=False)
        for records in saves:
            stored.save(records)
            for record in records:
                latest[type(record)][record.key] = record
            assert {record_type: stored.load(record_type, KEYS) for record_type in latest} == latest
        in_order = [record for _, record in sorted(latest[Mandate].items())]
        assert stored.scan(Mandate, None, "", None) == in_order
        assert (
            stored.scan(Mandate, "a", "k1", 2) == [one for one in in_order if one.key > "k1" and one.owner == "a"][:2]
        )


def test_a_checkpoint_may_claim_any_size():
    with closing(ScratchRecords(2**64)) as stored:
        stored.save([Name("k", ("code",))])
        assert stored.find(Name, "k") == Name("k", ("code",))


def test_a_full_disk_is_reported_with_its_folder(monkeypatch):
    def no_space(_record):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(scratch, "_encode", no_space)
    with closing(ScratchRecords(1)) as stored, pytest.raises(OSError, match="No space") as caught:
        stored.save([Name("k", ())])
    assert caught.value.filename == tempfile.gettempdir()
