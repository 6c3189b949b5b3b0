"""The guides' one source, and the pages that are written from it."""

import re
import shlex

import pytest

from cerna.api.pages.app_guides import PICTURES, glossary, guides
from cerna.ledger.language.words import LANGUAGES
from tests.guides.write import FOLDER, pages

MOST_PICTURE_BYTES = 400_000  # of one language, which is what a phone downloads


def outline(task):
    """What a translation must not change: the steps, their commands, and how many labels and codes each has."""
    texts = [task.text, *(step.text for step in task.steps), task.note]
    marks = [sorted(style for style, _ in spans if style != "plain") if spans else None for spans in texts]
    return marks, [step.commands for step in task.steps], task.picture and task.picture.name


@pytest.mark.parametrize("language", ["gl", "es"])
def test_a_translation_has_every_task_step_and_label(language):
    for translated, english in zip(guides(language), guides("en"), strict=True):
        assert [outline(task) for task in translated.tasks] == [outline(task) for task in english.tasks]


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_picture_is_shown_described_and_small(language):
    shown = [[task.picture for task in guide.tasks if task.picture] for guide in guides(language)]
    assert all(3 <= len(pictures) <= 5 for pictures in shown)
    files = list((PICTURES / language).iterdir())
    assert {file.stem for file in files} == {each.name for pictures in shown for each in pictures if each.alt}
    assert sum(file.stat().st_size for file in files) < MOST_PICTURE_BYTES


def test_no_mark_is_left_in_the_text():
    """A key that the app lacks raises KeyError before this."""
    assert [path for path, text in pages().items() if re.search(r"[{}]", text)] == []


def test_the_glossary_has_the_methodologys_terms():
    names = {term.name.partition(" (")[0] for term in glossary("en")}
    assert names >= {"BIS", "DAP", "FA", "ECOSOC", "Level A", "Doubt", "Checkpoint"}


def test_the_commands_and_their_options_exist(cerna):
    steps = [step for guide in guides("en") for task in guide.tasks for step in task.steps]
    typed = [command for step in steps for command in step.commands]
    typed += [text for step in steps for style, text in step.text if style == "code"]
    commands = [shlex.split(command)[1:] for command in typed if command.startswith("cerna ")]
    assert len(commands) > 5
    for arguments in commands:
        assert cerna(*arguments, "--help").startswith("Usage:")


def test_the_pages_are_up_to_date():
    found = {path: path.read_text("utf-8") for path in FOLDER.rglob("*.md")}
    assert found == pages(), "Run: python -m tests.guides.write"
