"""Spain's official numbers: municipality codes (INE) and tax numbers (NIF)."""

from typing import Any

from stdnum.es import nif

from cerna.ledger.events.kinds import BadValueError, Pattern, Text, shown
from cerna.ledger.events.municipalities import municipality_code, near_names

PROVINCES = {"15": "A Coruña", "27": "Lugo", "32": "Ourense", "36": "Pontevedra"}
LAST_PROVINCE = 52

# Galicia's 313 municipalities since 2017. Logs are replayed against these: add a code, never remove one.
_GALICIAN_RANGES = (
    *((15001, 15025), (15027, 15062), (15064, 15093), (15901, 15902)),
    *((27001, 27035), (27037, 27066), (27901, 27902)),
    (32001, 32092),
    *((36001, 36010), (36013, 36061), (36901, 36902)),
)
GALICIAN_MUNICIPALITIES = frozenset(str(code) for first, last in _GALICIAN_RANGES for code in range(first, last + 1))


class Municipality(Pattern):
    """People may give a Galician one's name. Outside Galicia, only the code's province is checked."""

    def __init__(self, about: str) -> None:
        super().__init__(about, "[0-9]{5}", "Use INE's five digits, without the check digit; not the postcode.")

    def parse(self, value: Any) -> str:
        if type(value) is str and any(map(str.isalpha, value)):
            raise self._not_a_code(value)
        code = super().parse(value)
        if not 1 <= int(code[:2]) <= LAST_PROVINCE or (code[:2] in PROVINCES and code not in GALICIAN_MUNICIPALITIES):
            raise BadValueError(f"No municipality has the code {code}.", self.remedy)
        return code

    def from_text(self, text: str) -> str:
        return text if text.isdecimal() else municipality_code(text) or text

    def _not_a_code(self, name: str) -> BadValueError:
        if code := municipality_code(name):
            return BadValueError(f"{shown(name)} is a name, and a statement holds a code.", f"Write {code}.")
        near = near_names(name)
        remedy = f"Is it {' or '.join(near)}? " if near else ""
        return BadValueError(
            f"No Galician municipality is called {shown(name)}.", f"{remedy}Outside Galicia, use INE's five digits."
        )


def is_nif(stated: str) -> bool:
    return stated.isascii() and bool(nif.is_valid(stated.replace(".", "")))


class Nif(Text):
    def __init__(self, about: str) -> None:
        super().__init__(about, longest=20)

    def parse(self, value: Any) -> str:
        if not is_nif(stated := super().parse(value)):
            raise BadValueError(f"{shown(stated)} is not a valid NIF.", "Check its digits and its letter.")
        return stated
