"""A mill's daily work: a run's outputs, packs, returns and stock counts."""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from typing import Annotated

from cerna.ledger.events.kinds import Choice, Quantity, Text, Whole, plain
from cerna.ledger.events.look import Look
from cerna.ledger.events.model import missing
from cerna.ledger.events.types.timber import MILL_PRODUCTS, Delivery, Handling, WholeBatch, volume
from cerna.ledger.problems import Problem
from cerna.ledger.revisions import Rule

MM3_PER_M3 = 10**9


def millimetres(about: str, most: int) -> Quantity:
    return Quantity(about, "mm", positive=True, most=most)


def pack_m3(pieces: int, thickness_mm: Decimal, width_mm: Decimal, length_mm: Decimal) -> Decimal:
    with localcontext(prec=80):
        return pieces * thickness_mm * width_mm * length_mm / MM3_PER_M3


class Output(Handling, frozen=True, kw_only=True):
    """One of the lots that came out of a run. `outputs` on a processing row writes these."""

    TYPE = "output"
    AUTHORS = ("mill",)
    SINCE = Rule.MILL_WORK
    LOOK = Look(
        title=("Saída de produción", "Salida de producción", "Output of a run"),
        menu="Timber",
        required_when={"from": ""},
        business_step="repackaging",
        icon="merge",
    )

    product: Annotated[str, Choice("What the lot is", MILL_PRODUCTS)]

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if len(self.sources) != 1:
            yield Problem("bad_value", "An output comes from one run.", "Name that run's lot alone.", "from")


class Packing(Handling, frozen=True, kw_only=True):
    """Boards were made up into packs, each a lot with its own label."""

    TYPE = "packing"
    AUTHORS = ("mill",)
    SINCE = Rule.MILL_WORK
    LOOK = Look(
        title=("Empaquetado", "Empaquetado", "Packing"),
        menu="Timber",
        fields={
            "pieces": ("Pezas por paquete", "Piezas por paquete", "Pieces in a pack"),
            "thickness_mm": ("Grosor", "Espesor", "Thickness"),
            "width_mm": ("Largura", "Ancho", "Width"),
            "length_mm": ("Lonxitude", "Largo", "Length"),
        },
        required_when={"from": ""},
        first=("from", "lot", "pieces", "thickness_mm", "width_mm", "length_mm"),
        needed=("lot",),
        business_step="repackaging",
        summary=(
            "Paquete de {pieces} pezas de {thickness_mm} × {width_mm} × {length_mm} mm.",
            "Paquete de {pieces} piezas de {thickness_mm} × {width_mm} × {length_mm} mm.",
            "A pack of {pieces} pieces of {thickness_mm} × {width_mm} × {length_mm} mm.",
        ),
    )

    pieces: Annotated[int, Whole("Pieces in a pack", least=1, most=100_000)]
    thickness_mm: Annotated[Decimal, millimetres("Thickness of a piece", 2_000)]
    width_mm: Annotated[Decimal, millimetres("Width of a piece", 5_000)]
    length_mm: Annotated[Decimal, millimetres("Length of a piece", 60_000)]

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if not self.sources and self.lot is None:
            yield missing("from", "A pack is drawn from other lots.")
        if self.length_mm < self.thickness_mm:
            yield Problem("bad_value", "A piece cannot be shorter than it is thick.", "Give it in mm.", "length_mm")
        measured_m3 = pack_m3(self.pieces, self.thickness_mm, self.width_mm, self.length_mm)
        drawn_m3 = sum(draw.volume_m3 for draw in self.sources)
        if self.sources and drawn_m3 != measured_m3:
            message = f"Its pieces measure {plain(measured_m3)} m³, and it draws {drawn_m3} m³."
            yield Problem("bad_value", message, "Draw what the pieces measure.", "from")


class Return(Delivery, frozen=True, kw_only=True):
    """A pack went back to whoever sent it. It keeps its code, and both journeys stay in its A4."""

    TYPE = "return"
    SINCE = Rule.MILL_WORK
    LOOK = Look(
        title=("Devolución", "Devolución", "Return"),
        menu="Timber",
        first=("distance_km", "ref", "mass_t"),
        icon="lorry",
    )


class Gain(WholeBatch, frozen=True, kw_only=True):
    """A count found more than the books, by up to 2 % of the lot. It adds stock, and no carbon."""

    TYPE = "gain"
    SINCE = Rule.MILL_WORK
    LOOK = Look(
        title=("Sobrante de reconto", "Sobrante de recuento", "Gain on a count"),
        menu="Timber",
        fields={"volume_m3": ("Volume de máis", "Volumen de más", "Extra volume")},
        first=("volume_m3", "reason"),
        summary=(
            "Un reconto atopou {volume_m3} m³ máis. Non engade carbono.",
            "Un recuento encontró {volume_m3} m³ más. No añade carbono.",
            "A count found {volume_m3} m³ more. It adds no carbon.",
        ),
    )

    volume_m3: Annotated[Decimal, volume("The extra volume that was found")]
    reason: Annotated[str, Text("Why: a stock count, a load measured again…")]

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if self.sources:
            yield Problem("bad_value", "A gain is on the whole of one lot.", "Leave `from` empty.", "from")
