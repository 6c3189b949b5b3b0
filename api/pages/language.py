"""Which language a visitor reads: the one just picked, else the one remembered, else the browser's."""

from urllib.parse import urlencode

from fastapi import Request, Response

from cerna.ledger.language.words import LANGUAGES

PARAMETER = "lang"
COOKIE = "cerna_language"
REMEMBERED_S = 365 * 24 * 3600
WITHOUT_PREFERENCE = "gl"
FOR_OTHER_LANGUAGES = "en"
MAX_RANGES = 20
NAMES = {"gl": "Galego", "es": "Español", "en": "English"}


def _weight(parameters: str) -> float:
    name, _, value = parameters.partition("=")
    try:
        return float(value) if name.strip() == "q" else 1.0
    except ValueError:
        return 0.0


def preferred(accept_language: str) -> str:
    """The best of our languages for an Accept-Language header (RFC 9110, 12.5.4)."""
    ranges = [each.lower().partition(";") for each in accept_language.split(",")[:MAX_RANGES]]
    weighted = [(tag.strip().partition("-")[0], _weight(parameters)) for tag, _, parameters in ranges]
    wanted = [(tag, weight) for tag, weight in weighted if weight > 0 and tag not in ("", "*")]
    ours = [pair for pair in wanted if pair[0] in LANGUAGES]
    if ours:
        return max(ours, key=lambda pair: pair[1])[0]
    return FOR_OTHER_LANGUAGES if wanted else WITHOUT_PREFERENCE


def language_of(request: Request) -> str:
    for chosen in (request.query_params.get(PARAMETER), request.cookies.get(COOKIE)):
        if chosen in LANGUAGES:
            return chosen
    return preferred(request.headers.get("accept-language", ""))


def remember_language(request: Request, response: Response) -> None:
    """Sets a cookie only when the visitor has used the switch. Scripts may read it."""
    if (chosen := request.query_params.get(PARAMETER)) in LANGUAGES:
        response.set_cookie(COOKIE, chosen, max_age=REMEMBERED_S, samesite="lax")


def switch_links(request: Request) -> list[tuple[str, str, str]]:
    """For each language: its tag, its own name, and this page's address in it."""
    kept = [pair for pair in request.query_params.multi_items() if pair[0] != PARAMETER]
    return [(tag, NAMES[tag], "?" + urlencode([*kept, (PARAMETER, tag)])) for tag in LANGUAGES]
