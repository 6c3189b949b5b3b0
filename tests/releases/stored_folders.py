"""The folders that hold what each release stored."""

import tarfile

import pytest

from tests.support.paths import ROOT

STORED_FOLDERS = sorted((ROOT / "tests" / "fixtures").glob("format-*"))


def for_each_release_with(name):
    """Gives a test each folder that has this file, as `stored`. An earlier release stored fewer things."""
    folders = [folder for folder in STORED_FOLDERS if (folder / name).exists()]
    assert folders, f"No release has stored {name}"
    return pytest.mark.parametrize("stored", folders, ids=lambda folder: folder.name)


def unpack(archive_path, target):
    with tarfile.open(archive_path) as archive:
        archive.extractall(target, filter="data")
    return target
