"""The pieces that the generated pages are made of."""

from collections.abc import Iterable, Sequence

GENERATED = "<!-- Written from the code by `make docs`. Do not edit. -->"


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in (headers, *rows)]
    return "\n".join([lines[0], "|---" * len(headers) + "|", *lines[1:]])


def codes(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def first_paragraph(docstring: str | None) -> str:
    return " ".join((docstring or "").strip().partition("\n\n")[0].split())


def page(title: str, *parts: str) -> str:
    return "\n\n".join([f"# {title}", GENERATED, *(part.strip() for part in parts)]) + "\n"
