"""Reads the cells that name a paper or a company, however people spell them.

The replay goes by these words and shapes, so a change to them is a change of the rules.
"""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from msgspec import Struct

_REMEMBERED_CELLS = 1_024

_NOT_IN_FORCE = re.compile(
    r"(?<![a-z])("
    r"pending|pendi?entes?|(en )?tramit[a-z]+|en (curso|proceso|espera)|solicitad[oa]s?|a (la )?espera|agardando"
    r"|(por|a) (confirmar|recibir|renovar)|applied for|requested|await[a-z]+|in (progress|process)"
    r"|to (be [a-z]+|follow)"
    r"|caducad[oa]s?|caducou?|vencid[oa]s?|vencio|venceu|expirad[oa]s?|expirou?|expired|lapsed|out of date"
    r"|suspendid[oa]s?|suspens[oa]|suspended|revo[cg]ad[oa]s?|revoked|retirad[oa]s?|withdrawn|terminated"
    r"|anulad[oa]s?|cancelad[oa]s?|cancell?ed|de bai?[jx]a|invalid[oa]?"
    r"|(no|non|not|sin|sen|no longer) (valid[a-z]*|vi[gx]en[a-z]+|en vigor|in force|renovad[oa]|renewed|certified)"
    r"|none|ningun[oa]?|ningunha"
    r")(?![a-z])|\b(pdte|pend|tbd|tbc|tba)\b"
)
_STILL_IN_FORCE = re.compile(r"\b(no|non|not) (caducad[oa]|vencid[oa]|expired)\b")
# "No" also abbreviates "number", so these deny a paper only where the cell has no code.
_DENIAL = re.compile(
    r"\b(no|non|not|sin|sen|without|n a|n d|s n|na|nada|nil|falta|missing|unknown|descon[oe]cid[oa])\b"
)
_DATE_OR_SHARE = re.compile(
    r"(?<![0-9A-Za-z/-])(([0-3]?[0-9][./-]){0,2}(19|20)[0-9]{2}([./-][0-3]?[0-9]){0,2}|[0-9]{1,3} ?%)(?![0-9A-Za-z/-])"
)
_NUMBER_OR_SCHEME = re.compile(r"[1-9]|^(FSC|PEFC|EUTR)\b", re.IGNORECASE)

_TOKEN = re.compile(r"[^\W_]+")
_TOKEN_OR_GAP = re.compile(r"[^\W_]+|…")
_REFERENCE_START = "S?[0-9]{2}[A-Z]{2}"
_REFERENCE = re.compile(f"(?={_REFERENCE_START})[A-Z0-9]{{8,14}}")
# Beside a reference, something shorter than this is its verification number, and not a second reference.
_FURTHER_REFERENCE = re.compile(f"(?={_REFERENCE_START})[A-Z0-9]{{12,14}}")
_MISTYPED_REFERENCE = re.compile(f"(?={_REFERENCE_START})[A-Z0-9]{{15,16}}")
_VERIFICATION_NUMBER = re.compile(r"[A-Z0-9]{5,35}")
_LEADING_NUMBER = re.compile(f"(?!{_REFERENCE_START}|.*EUTR)(?=.*[A-Z]){_VERIFICATION_NUMBER.pattern}")
_VERIFICATION_LABEL = re.compile(r"v|vn|nv|ver|verif[a-z]*")
_LABEL = re.compile(
    r"eudr|dds|ddd|traces|refs?|references?|referencias?|n|no|nr|num|numbers?|numeros?|cod|code|codigo|de|y|e|and"
    r"|con|with|declaracion|statement|exp|expediente|licen[cz]i?a|licen[cs]e|autorizacion|permiso|corta"
)

# The app reads the same cells with no signal, in webapp/papers.js.
PATTERNS = {
    "number_or_scheme": _NUMBER_OR_SCHEME,
    "not_in_force": _NOT_IN_FORCE,
    "still_in_force": _STILL_IN_FORCE,
    "denial": _DENIAL,
    "date_or_share": _DATE_OR_SHARE,
    "reference": _REFERENCE,
    "further_reference": _FURTHER_REFERENCE,
    "mistyped_reference": _MISTYPED_REFERENCE,
    "verification_number": _VERIFICATION_NUMBER,
    "leading_number": _LEADING_NUMBER,
    "verification_label": _VERIFICATION_LABEL,
    "label": _LABEL,
}

_BETWEEN_PAPERS = re.compile(r"[;,+&|]| (?:y|e|and) | / ")
_LEGAL_FORMS = (
    *("sl", "slu", "sll", "slp", "slne", "sa", "sau", "sal", "sc", "scp", "scl", "scg", "cb", "sat", "srl"),
    *("scoop", "scoopgalega", "scoopgallega", "coop", "cooperativa", "unipersonal", "unipersoal", "unipessoal"),
    *(
        f"{company}{kind}"
        for company in ("sociedad", "sociedade", "soc")
        for kind in (
            *("limitada", "limitadalaboral", "deresponsabilidadlimitada", "deresponsabilidadelimitada", "anonima"),
            *("civil", "coop", "cooperativa", "cooperativagalega", "cooperativagallega"),
        )
    ),
    *("comunidaddebienes", "comunidadedebens", "limitada", "lda", "ltda", "ltd", "limited", "plc", "llc", "inc"),
    *("co", "gmbh", "ag", "kg", "sarl", "sas", "spa", "bv", "nv", "ab", "oy"),
)
_LEGAL_FORM = "|".join(" ?".join(form) for form in sorted(_LEGAL_FORMS, key=len, reverse=True))
_OUTER_LEGAL_FORM = re.compile(f" (?:{_LEGAL_FORM})$|^(?:{_LEGAL_FORM}) ")


def plain_words(text: str) -> list[str]:
    """The letters and digits of each word, in lower case and without accents."""
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    return _TOKEN.findall("".join(each for each in decomposed if not unicodedata.combining(each)))


def has_number_or_scheme(cell: str) -> bool:
    """All that revision 1 asked of a paper."""
    return bool(_NUMBER_OR_SCHEME.search(cell))


@lru_cache(maxsize=_REMEMBERED_CELLS)
def names_a_paper(cell: str) -> bool:
    """False for a cell that says pending, expired or none, in Galician, Spanish or English."""
    words = " ".join(plain_words(cell))
    if not has_number_or_scheme(cell) or _NOT_IN_FORCE.search(_STILL_IN_FORCE.sub("", words)):
        return False
    return not _DENIAL.search(words) or bool(re.search("[1-9]", _DATE_OR_SHARE.sub("", cell)))


class DueDiligence(Struct, frozen=True):
    references: tuple[str, ...]  # those in the EU system's shape
    verification_numbers: tuple[str, ...]
    is_eutr: bool
    is_well_formed: bool  # it holds references, and nothing else but labels and verification numbers
    public: str  # the cell without its verification numbers


def _sorted_out(cell: str) -> tuple[list[str], list[re.Match[str]], list[re.Match[str]]]:
    """A cell's references, its verification numbers, and whatever else it holds apart from labels."""
    references, secrets, others = [], [], []
    follows_reference = labelled = False
    for token in _TOKEN_OR_GAP.finditer(cell):
        word = "".join(plain_words(token[0]))
        if _VERIFICATION_LABEL.fullmatch(word):
            labelled = True
            continue
        if _LABEL.fullmatch(word):
            continue
        code = word.upper()
        may_be_secret = follows_reference or labelled
        is_reference = bool((_FURTHER_REFERENCE if may_be_secret else _REFERENCE).fullmatch(code))
        is_mistyped = not labelled and _MISTYPED_REFERENCE.fullmatch(code)
        if is_reference:
            references.append(code)
        elif may_be_secret and _VERIFICATION_NUMBER.fullmatch(code) and not is_mistyped:
            secrets.append(token)
        else:
            others.append(token)
        follows_reference = is_reference
        labelled = False
    if len(references) == len(others) == 1 and not secrets and _LEADING_NUMBER.fullmatch(others[0][0]):
        return references, others, []
    return references, secrets, others


@lru_cache(maxsize=_REMEMBERED_CELLS)
def read_due_diligence(cell: str) -> DueDiligence:
    references, secrets, others = _sorted_out(cell)
    is_paper = names_a_paper(cell)
    if not is_paper:
        # The word that says so must stay where the replay reads it.
        secrets = [token for token in secrets if references and names_a_paper(f"1 {token[0]}")]
    is_well_formed = is_paper and bool(references) and not others
    public = cell
    for token in reversed(secrets):
        public = f"{public[: token.start()]}…{public[token.end() :]}"
    if secrets and is_well_formed:
        public = " ".join(references)
    is_eutr = "eutr" in "".join(word for token in others for word in plain_words(token[0]))
    return DueDiligence(tuple(references), tuple(token[0] for token in secrets), is_eutr, is_well_formed, public)


def open_reference(data: Mapping[str, Any]) -> str | None:
    """An event's due-diligence cell for showing: a program may have signed a verification number with it."""
    cell = data.get("due_diligence")
    return read_due_diligence(cell).public if cell else None


def bare_number(text: str) -> str:
    """A licence's or a lot's number without case, punctuation, leading zeros or words such as "nº"."""
    parts = [part for word in plain_words(text) for part in re.findall(r"[0-9]+|[^0-9]+", word)]
    while len(parts) > 1 and (_LABEL.fullmatch(parts[0]) or parts[0] in ("lot", "lote", "eutr")):
        del parts[0]
    return "".join(part.lstrip("0") or "0" for part in parts)


def paper_numbers(cell: str | None) -> set[str]:
    """The bare number of each paper that a cell names."""
    if not cell or not names_a_paper(cell):
        return set()
    numbers = read_due_diligence(cell).references or _BETWEEN_PAPERS.split(cell)
    with_digits = [number for number in numbers if re.search("[1-9]", number)]
    # A comma may also stand inside one number, whose parts alone would match too much.
    parts = {bare for number in with_digits if len(bare := bare_number(number)) > 4}
    return parts or ({bare_number(cell)} if with_digits else set())


@lru_cache(maxsize=_REMEMBERED_CELLS)
def bare_name(name: str) -> str:
    """A company's name without case, accents, punctuation or legal form."""
    words = " ".join(plain_words(name))
    while (shorter := _OUTER_LEGAL_FORM.sub("", words, count=1)) != words:
        words = shorter
    return "".join(word for word in words.split() if word not in ("y", "e", "and")) or words


@lru_cache(maxsize=_REMEMBERED_CELLS)
def bare_certificate(code: str) -> str:
    return "".join(plain_words(code))


def quotes_certificate(cell: str, code: str) -> bool:
    """Whether a cell holds this certificate's code, whatever its spacing and whatever stands around it."""
    bare = bare_certificate(code)
    if bare not in bare_certificate(cell):
        return False
    spaced = " ?".join(map(re.escape, bare))
    return bool(re.search(f"(?<![0-9]){spaced}(?![0-9])", " ".join(plain_words(cell))))
