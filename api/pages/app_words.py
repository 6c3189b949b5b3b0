"""The words on the app's screens."""

from functools import cache
from importlib import resources

from cerna.ledger.language.words import catalogue


@cache
def app_words(language: str) -> dict[str, str]:
    """Every catalogue called app*, as one; the shared ones keep their names as a prefix."""
    files = (resources.files("cerna.ledger.language") / "catalogues").iterdir()
    ours = sorted(file.name.removesuffix(".toml") for file in files if file.name.startswith("app"))
    words = {key: text for name in ours for key, text in catalogue(name, language).items()}
    shared = ("terms", "findings", "footprint")
    return words | {f"{name}.{key}": text for name in shared for key, text in catalogue(name, language).items()}
