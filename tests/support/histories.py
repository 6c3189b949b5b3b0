"""Random but valid supply chains, with their own books kept apart from the code under test."""

import datetime
from decimal import Decimal

from tests.support import rows

SPECIES = ("Pinus radiata", "Pinus pinaster", "Eucalyptus globulus", "Pinus taeda")


def _part(random, volume, least=1, most=100):
    return max(Decimal("0.001"), (volume * random.randint(least, most) / 100).quantize(Decimal("0.001")))


def random_history(random, length):
    """Returns the rows, and the m³ that were felled and that left stock."""
    stock, converted, history = {}, set(), []
    felled = gone = Decimal(0)
    for number in range(length):
        date, lot = str(datetime.date(2025, 1, 1) + datetime.timedelta(number)), f"L{number}"
        live = [name for name, volume in stock.items() if volume]
        if not live or random.random() < 0.15:
            stock[lot] = _part(random, Decimal(300), 10)
            felled += stock[lot]
            history.append(rows.harvest(lot, date=date, volume_m3=stock[lot], species=random.choice(SPECIES)))
            continue
        first, sources = random.choice(live), None
        is_product = first in converted
        if random.random() < 0.5:
            alike = [name for name in live if name != first and (name in converted) == is_product]
            drawn = {name: _part(random, stock[name]) for name in [first, *random.sample(alike, min(len(alike), 2))]}
            for name, volume in drawn.items():
                stock[name] -= volume
            stock[lot], sources = sum(drawn.values()), " + ".join(f"{name}:{m3}" for name, m3 in drawn.items())
            converted |= {lot} if is_product else set()
        else:
            lot = first
        kinds = ["transport", "drying", "disposal", *(["delivery", "installation"] * 2 if is_product else ["drying"])]
        kind, cells = random.choice(kinds + ["regroup"] * bool(sources)), {}
        if kind == "drying":
            cells = {"volume_m3": _part(random, stock[lot], 40)}
            converted.add(lot)
            used = stock[lot] - cells["volume_m3"]
        elif kind in ("disposal", "installation"):
            used = _part(random, stock[lot], most=60)
            cells = {"volume_m3": used} | ({"lost_m3": 0, "project": random.choice("XY")} if kind != "disposal" else {})
        else:
            used = 0
        stock[lot] -= used
        gone += used
        history.append(getattr(rows, kind)(lot, sources, date=date, **cells))
    return history, felled, gone
