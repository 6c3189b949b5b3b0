"""Reads the QR codes in a photo, for phones whose browser cannot."""

import io
import math

from cerna.ledger.problems import refusal

MAX_PHOTO_BYTES = 25 << 20
MAX_PHOTO_PIXELS = 50_000_000
MAX_SIDE_PIXELS = 2400  # a larger photo is shrunk to this before it is searched
PHOTO_FORMATS = ("JPEG", "PNG", "WEBP")


def qr_texts(photo: bytes) -> list[str]:
    """Returns the text of each QR code in a photo, beginning with the one nearest its middle."""
    import zxingcpp
    from PIL import Image

    too_large = refusal("too_large", "The photo is over 25 MiB or 50 megapixels.", "Send a smaller one.")
    if len(photo) > MAX_PHOTO_BYTES:
        raise too_large
    try:
        with Image.open(io.BytesIO(photo), formats=PHOTO_FORMATS) as picture:
            if picture.width * picture.height > MAX_PHOTO_PIXELS:
                raise too_large
            picture.thumbnail((MAX_SIDE_PIXELS, MAX_SIDE_PIXELS))
            grey = picture.convert("L")
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, SyntaxError, ValueError):
        raise refusal("unreadable", "That is not a whole JPEG, PNG or WebP picture.", "Take the photo again.") from None

    def distance_from_middle(code: zxingcpp.Barcode) -> float:
        one, other = code.position.top_left, code.position.bottom_right
        return math.hypot(one.x + other.x - grey.width, one.y + other.y - grey.height)

    codes = zxingcpp.read_barcodes(grey, formats=zxingcpp.BarcodeFormats(zxingcpp.BarcodeFormat.QRCode))
    return list(dict.fromkeys(code.text for code in sorted(codes, key=distance_from_middle)))
