"""Harvests with published files, signed as they are: the server takes whatever bytes a client sends."""

import io
import json

from PIL import Image

from cerna.ledger.events.codes import new_code
from cerna.ledger.log.attachment import Attachment

# About 163 m east to west and 111 m south to north, at 43° N.
RECTANGLE = [[-8, 43], [-7.998, 43], [-7.998, 43.001], [-8, 43.001], [-8, 43]]


def plot_file(*geometries, reference="27028A99900001"):
    features = [
        {"type": "Feature", "geometry": each, "properties": {"CadastralReference": reference}} for each in geometries
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def polygon(ring=RECTANGLE):
    return {"type": "Polygon", "coordinates": [ring]}


def photo():
    file = io.BytesIO()
    Image.new("RGB", (40, 30), "green").save(file, "PNG")
    return Attachment("monte.png", file.getvalue())


def publish_harvest(world, lot, files=(), **data):
    """Returns the batch's code."""
    code = new_code()
    usual = {"volume_m3": "100", "species": "Pinus pinaster", "fuel_l": "1000", "lubricant_kg": "100"}
    world.ledger.append([world.sign("all", "harvest", "2025-03-03", usual | data | {"batch": code, "lot": lot})], files)
    return code
