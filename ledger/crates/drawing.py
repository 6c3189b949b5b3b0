"""A crate drawn to scale, as polygons from back to front. Floats are fine here: no figure depends on them."""

from collections.abc import Iterator

from msgspec import Struct

from cerna.ledger.crates.design import POST_SIDE_MM, RAIL_WIDTH_MM, Design

WIDTH_PX = 400
MARGIN_PX = 4
SLATS = 5

Point = tuple[float, float, float]  # along the length, along the width, and up


class Face(Struct, frozen=True):
    material: str
    shade: str  # top, side or end
    points: str


class Drawing(Struct, frozen=True):
    width: int
    height: int
    faces: list[Face]


def _spans(height_mm: float, boards: str, slot_mm: float) -> list[tuple[float, float]]:
    board_mm = (height_mm - slot_mm) / 2
    return [(0, board_mm), (height_mm - board_mm, height_mm)] if boards == "multiple" else [(0, height_mm)]


def _faces(design: Design) -> Iterator[tuple[str, str, list[Point]]]:
    length, width, slot = float(design.length_mm), float(design.width_mm), float(design.slot_mm or 0)
    end_top, side_top, post_top = map(float, (design.end_height_mm, design.side_height_mm, design.post_height_mm))

    def panel(z: float) -> Iterator[tuple[str, str, list[Point]]]:
        pitch = width / (SLATS - 0.25)
        for near, far in (
            [(n * pitch, (n + 0.75) * pitch) for n in range(SLATS)] if design.bottom == "slatted" else [(0, width)]
        ):
            yield design.bottom, "top", [(0, near, z), (length, near, z), (length, far, z), (0, far, z)]

    def walls(x: float, y: float) -> Iterator[tuple[str, str, list[Point]]]:
        for low, high in _spans(end_top, design.end_boards, slot):
            yield design.ends, "end", [(x, 0, low), (x, width, low), (x, width, high), (x, 0, high)]
        for low, high in _spans(side_top, design.side_boards, slot):
            yield design.sides, "side", [(0, y, low), (length, y, low), (length, y, high), (0, y, high)]

    def rail(x: float) -> Iterator[tuple[str, str, list[Point]]]:
        if design.end_rail:
            inner = abs(x - RAIL_WIDTH_MM)
            yield (
                design.ends,
                "top",
                [(x, 0, post_top), (x, width, post_top), (inner, width, post_top), (inner, 0, post_top)],
            )

    yield from panel(0)
    yield from walls(0, 0)
    for x, y in ((0, 0), (length, 0), (0, width), (length, width)):
        corner: tuple[float, float] = (x, y)
        along, across = (abs(corner[0] - POST_SIDE_MM), corner[1]), (corner[0], abs(corner[1] - POST_SIDE_MM))
        # Only faces that look towards the viewer are drawn.
        for shade, (one, other), seen in (
            ("side", (along, across), not x and not y),
            ("side", (corner, along), y),
            ("end", (corner, across), x),
        ):
            if seen:
                yield "pine", shade, [(*one, 0), (*other, 0), (*other, post_top), (*one, post_top)]
        yield "pine", "top", [(*point, post_top) for point in (corner, along, across)]
    yield from walls(length, width)
    yield from rail(0)
    yield from rail(length)
    if design.lid:
        yield from panel(max(end_top, side_top, post_top) + (length + width) / 4)


def draw_crate(design: Design) -> Drawing:
    flat = [
        (material, shade, [((x - y) * 0.866, (x + y) * 0.4 - z) for x, y, z in points])
        for material, shade, points in _faces(design)
    ]
    across, down = zip(*(point for *_, points in flat for point in points), strict=True)
    left, top = min(across), min(down)
    scale = (WIDTH_PX - 2 * MARGIN_PX) / max(max(across) - left, max(down) - top)
    left -= (WIDTH_PX / scale - (max(across) - left)) / 2
    faces = [
        Face(
            material,
            shade,
            " ".join(f"{(x - left) * scale:.1f},{(y - top) * scale + MARGIN_PX:.1f}" for x, y in points),
        )
        for material, shade, points in flat
    ]
    return Drawing(WIDTH_PX, round((max(down) - top) * scale) + 2 * MARGIN_PX, faces)
