"""Writes docs/guides from the source of the app's help: `python -m tests.guides.write`."""

from html import escape

from cerna.api.pages.app_guides import glossary, guides
from cerna.api.pages.app_words import app_words
from cerna.ledger.language.words import LANGUAGES
from tests.support.paths import ROOT

FOLDER = ROOT / "docs" / "guides"
PICTURES_LINK = "../../../api/pages/guides/pictures"
NOTICE = "<!-- Written by `python -m tests.guides.write` from api/pages/guides. Edit it there. -->"
LANGUAGE_NAMES = {"gl": "Galego", "es": "Español", "en": "English"}
MARKS = {"plain": "", "label": "**", "code": "`"}
WIDEST_PICTURE_PX = 760


def marked(spans):
    return "".join(f"{MARKS[style]}{text}{MARKS[style]}" for style, text in spans)


def task_blocks(task, language):
    yield f"## {task.title}"
    yield marked(task.text)
    lines = []
    for number, step in enumerate(task.steps, 1):
        bullet = f"{number}." if task.numbered else "-"
        lines.append(f"{bullet} {marked(step.text)}")
        if step.commands:
            lines += ["", *(f"       {command}" for command in step.commands), ""]
    yield "\n".join(lines).rstrip()
    yield marked(task.note)
    if picture := task.picture:
        source = f"{PICTURES_LINK}/{language}/{picture.name}.webp"
        width_px = min(picture.width_px, WIDEST_PICTURE_PX)
        yield f'<img src="{source}" width="{width_px}" alt="{escape(picture.alt)}">'


def glossary_table(language):
    others = [other for other in LANGUAGES if other != language]
    rows = [[*(LANGUAGE_NAMES[each] for each in (language, *others)), ""], ["---"] * 4]
    rows += [[f"**{term.name}**", *term.other_names.values(), marked(term.text)] for term in glossary(language)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def pages():
    """Each page's text, by its path."""
    written = {}
    for language in LANGUAGES:
        titles = {guide.name: guide.title for guide in guides(language)}
        titles["glossary"] = app_words(language)["help.glossary"]
        bodies = {"glossary": [glossary_table(language)]}
        for guide in guides(language):
            tasks = [block for task in guide.tasks for block in task_blocks(task, language)]
            bodies[guide.name] = [marked(guide.text), *tasks]
        for name, body in bodies.items():
            translations = [f"[{LANGUAGE_NAMES[each]}](../{each}/{name}.md)" for each in LANGUAGES if each != language]
            others = [f"[{title}]({each}.md)" for each, title in titles.items() if each != name]
            blocks = [NOTICE, f"# {titles[name]}", " · ".join(translations), *body, "---", " · ".join(others)]
            written[FOLDER / language / f"{name}.md"] = "\n\n".join(filter(None, blocks)) + "\n"
    return written


if __name__ == "__main__":
    for path, text in pages().items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
