"""How Cerna says no: every refusal names its place, its cause and its remedy."""

from collections.abc import Iterable

from msgspec import Struct, structs


class Problem(Struct, frozen=True, omit_defaults=True):
    """One thing that is wrong. `code` is stable, for programs; the texts are for people."""

    code: str
    message: str
    remedy: str
    field: str | None = None
    row: int | None = None
    file: str | None = None
    retry: bool = False  # the same statement may succeed later, once something else has arrived
    # What the message says, as text, codes, ISO dates and plain decimals, so that the app can say it in any language.
    values: dict[str, str] | None = None

    def __hash__(self) -> int:
        return hash((self.code, self.message, self.field, self.row, self.file))

    def __str__(self) -> str:
        place = ", ".join(filter(None, (self.file, None if self.row is None else f"row {self.row}", self.field)))
        return f"{place}{': ' if place else ''}{self.message} {self.remedy}"


class RefusedError(Exception):
    """Nothing was written, for the reasons in `problems`."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    def at(self, **place: int | str | None) -> "RefusedError":
        """The same problems, placed at a `row`, `file` or `field`."""
        return RefusedError(structs.replace(problem, **place) for problem in self.problems)


def refusal(
    code: str,
    message: str,
    remedy: str,
    field: str | None = None,
    *,
    retry: bool = False,
    values: dict[str, str] | None = None,
) -> RefusedError:
    return RefusedError([Problem(code, message, remedy, field, retry=retry, values=values)])
