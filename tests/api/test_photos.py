"""What a camera hides in a published photo never reaches the public."""

import io
import zipfile

import httpx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import ExifTags, Image, PngImagePlugin

from cerna.api.client import Client
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.views.photos import JPEG_START, PNG_START, for_the_public
from tests.support.publishing import photo, publish_harvest

SECRET = b"Rua Segreda 7"
HEIC = b"\0\0\0\x18ftypheic\0\0\0\0mif1heic" + SECRET


def located(file_format, **options):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    exif[ExifTags.Base.Artist] = SECRET.decode()
    exif[ExifTags.IFD.GPSInfo] = {ExifTags.GPS.GPSLatitude: (42.0, 52.0, 52.4)}
    text = PngImagePlugin.PngInfo()
    text.add_text("Location", SECRET.decode())
    file = io.BytesIO()
    picture = Image.effect_noise((64, 48), 80).convert("RGB")
    picture.save(file, file_format, exif=exif, comment=SECRET, xmp=SECRET, pnginfo=text, **options)
    return file.getvalue()


@pytest.mark.parametrize(("file_format", "options"), [("JPEG", {}), ("JPEG", {"progressive": True}), ("PNG", {})])
def test_a_cleaned_photo_has_the_same_pixels_and_no_position(file_format, options):
    original = located(file_format, **options) + SECRET  # phones add a trailer too
    assert Image.open(io.BytesIO(original)).getexif().get_ifd(ExifTags.IFD.GPSInfo)
    cleaned = for_the_public(original)
    picture = Image.open(io.BytesIO(cleaned))
    assert SECRET not in cleaned
    assert dict(picture.getexif()) == ({ExifTags.Base.Orientation: 6} if file_format == "JPEG" else {})
    assert picture.tobytes() == Image.open(io.BytesIO(original)).tobytes()
    assert for_the_public(cleaned) == cleaned


@pytest.mark.parametrize("file_format", ["WEBP", "TIFF", "GIF"])
def test_other_images_are_withheld(file_format):
    file = io.BytesIO()
    Image.new("RGB", (4, 4)).save(file, file_format)
    assert for_the_public(file.getvalue()) is None


@given(st.sampled_from([JPEG_START, JPEG_START + b"\xe1\0\x20Exif\0\0", PNG_START]), st.binary(max_size=80))
def test_a_damaged_photo_is_cleaned_or_withheld(start, rest):
    assert SECRET not in (for_the_public(start + rest + b"\xff\xd9" + SECRET) or b"")


def test_the_public_gets_cleaned_photos_and_their_author_the_signed_bytes(world, server):
    jpeg, heic, clean = Attachment("a.jpg", located("JPEG")), Attachment("b.pdf", HEIC), photo()
    code = publish_harvest(world, "P", [jpeg, heic, clean], published=[jpeg.digest, heic.digest, clean.digest])
    answers = [httpx.get(f"{server}/api/v1/attachments/{each.digest}") for each in (jpeg, heic, clean)]
    assert [each.status_code for each in answers] == [200, 403, 200]
    assert SECRET not in answers[0].content and answers[2].content == clean.content
    assert heic.digest not in httpx.get(f"{server}/b/{code}").text
    bundle = zipfile.ZipFile(io.BytesIO(httpx.get(f"{server}/api/v1/batches/{code}/exports/bundle.zip").content))
    assert [bundle.read(name) for name in bundle.namelist() if name.startswith("files/")] == [clean.content]
    with Client(server, world.key("all")) as author:
        assert [author.attachment(each.digest).digest for each in (jpeg, heic)] == [jpeg.digest, heic.digest]


def test_the_command_refuses_to_publish_an_image_that_cannot_be_cleaned(world, cerna, tmp_path):
    (tmp_path / "IMG_1.HEIC").write_bytes(HEIC)
    felling = ("--lot", "P", "--volume-m3", 9, "--species", "Pinus pinaster", "--fuel-l", 90, "--lubricant-kg", 9)
    size = world.size
    assert "JPEG or PNG" in cerna.refused(
        "log", "harvest", "--as", "all", *felling, "--published", tmp_path / "IMG_1.HEIC"
    )
    assert world.size == size
    cerna("log", "harvest", "--as", "all", *felling, "--evidence", tmp_path / "IMG_1.HEIC")
