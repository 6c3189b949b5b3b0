"""A published image without what a camera hides in it: where and when it was taken, and by whom.

Only the parts that draw the picture are copied, byte for byte, so nothing is decoded and a clean file stays as it is.
"""

import re
import struct

JPEG_START = b"\xff\xd8\xff"
PNG_START = b"\x89PNG\r\n\x1a\n"
MAX_PARTS = 20_000

# HEIC, AVIF and videos; TIFF and most raw files; WebP; GIF; JPEG XL and JPEG 2000; other raw files; Photoshop.
_OTHER_IMAGES = re.compile(
    rb"....(ftyp|moov)|II[*+RU]|MM\0[*+]|RIFF....(WEBP|AVI )|GIF8|\xff\x0a|\0\0\0\x0c(JXL |jP  )|FUJIFILM|8BPS",
    re.DOTALL,
)
_PNG_KEPT = frozenset(b"IHDR PLTE tRNS IDAT IEND gAMA cHRM sRGB iCCP sBIT bKGD pHYs".split())
_SCAN = 0xDA
_END = 0xD9
_EXIF = 0xE1
_JFIF_BYTES = 18  # any more is a thumbnail
_ORIENTATION = 0x0112
_NEXT_MARKER = re.compile(rb"\xff[^\x00\xd0-\xd7\xff]")


def _orientation_only(exif: bytes) -> bytes:
    """An Exif segment that says which way up the picture is, and nothing else."""
    tiff = exif[10:]
    order = "<" if tiff[:2] == b"II" else ">"
    try:
        (start,) = struct.unpack_from(f"{order}I", tiff, 4)
        (count,) = struct.unpack_from(f"{order}H", tiff, start)
        tags = (struct.unpack_from(f"{order}HHIH", tiff, start + 2 + 12 * place) for place in range(count))
        turn = next((value for tag, _, _, value in tags if tag == _ORIENTATION), 1)
    except struct.error:
        return b""
    body = b"Exif\0\0MM\0*" + struct.pack(">IHHHIHHI", 8, 1, _ORIENTATION, 3, 1, turn, 0, 0)
    return b"\xff\xe1" + struct.pack(">H", len(body) + 2) + body if 1 < turn <= 8 else b""


def _kept_of_jpeg(marker: int, segment: bytes) -> bytes:
    if marker == _EXIF and segment[4:10] == b"Exif\0\0":
        return _orientation_only(segment)
    is_metadata = 0xE0 <= marker <= 0xEF or marker == 0xFE
    is_jfif = segment[4:9] == b"JFIF\0" and len(segment) == _JFIF_BYTES
    gives_colours = (marker, segment[4:9]) in ((0xE2, b"ICC_P"), (0xEE, b"Adobe"))
    return segment if not is_metadata or is_jfif or gives_colours else b""


def _clean_jpeg(content: bytes) -> bytes | None:
    """Ends with the first picture: phones put a second one, or a video, after it."""
    parts = [content[:2]]
    place = 2
    while len(parts) < MAX_PARTS and (found := _NEXT_MARKER.search(content, place)):
        start = found.start()
        marker = content[start + 1]
        if marker == _END:
            return b"".join([*parts, found[0]])
        place = start + 2 + int.from_bytes(content[start + 2 : start + 4])
        if marker == _SCAN and (following := _NEXT_MARKER.search(content, place)):
            place = following.start()
        parts.append(_kept_of_jpeg(marker, content[start:place]))
    return None


def _clean_png(content: bytes) -> bytes | None:
    parts = [PNG_START]
    place = len(PNG_START)
    for _ in range(MAX_PARTS):
        name = content[place + 4 : place + 8]
        end = place + 12 + int.from_bytes(content[place : place + 4])
        if end > len(content):
            return b"".join(parts) if place == len(content) else None
        if name in _PNG_KEPT:
            parts.append(content[place:end])
        if name == b"IEND":
            return b"".join(parts)
        place = end
    return None


def for_the_public(content: bytes) -> bytes | None:
    """A JPEG or PNG without its metadata; None for an image that cannot be cleaned; any other file as it is."""
    if content.startswith(JPEG_START):
        return _clean_jpeg(content)
    if content.startswith(PNG_START):
        return _clean_png(content)
    return None if _OTHER_IMAGES.match(content) else content
