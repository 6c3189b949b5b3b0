"""Rows of a mill's work, and seeded days of it in both the short forms and written out by hand."""

import datetime
from fractions import Fraction
from random import Random

from tests.support.rows import delivery, drying, harvest, installation, processing, regroup, transport

SIZE = {"pieces": 24, "thickness_mm": 100, "width_mm": 200, "length_mm": 4000}  # 1.92 m³


def packing(stem, sources, packs, **cells):
    return {"type": "packing", "date": "2025-05-02", "lot": stem, "from": sources, "packs": packs, **SIZE, **cells}


def bill(**cells):
    return {
        "type": "energy_bill",
        "date": "2025-05-10",
        "period_from": "2025-04-01",
        "period_to": "2025-04-30",
        **cells,
    }


def run(outputs, sources=None, **cells):
    return processing(None, sources, **{"volume_m3": None, "product": None, "outputs": outputs, **cells})


def text(number):
    return f"{float(number):.9f}".rstrip("0").rstrip(".")


def _yard(random, short, long):
    """Loads by weight. Returns them, oldest first, as [lot, m³]."""
    loads = []
    for number in range(random.randint(2, 6)):
        tonnes = Fraction(random.randint(180, 270), 10)
        factor = random.choice([None, "0.95", "1.1"])
        volume_m3 = Fraction(int(tonnes / Fraction(factor or "1.2") * 1000), 1000)
        stand = random.choice(["M0", "M1"])
        common = {"date": str(datetime.date(2025, 3, 10 + number)), "distance_km": random.randint(10, 90)}
        short.append(transport(f"C{number}", f"{stand}:{text(tonnes)} t", yard="PARQUE", t_per_m3=factor, **common))
        long.append(transport(f"C{number}", f"{stand}:{text(volume_m3)}", mass_t=text(tonnes), **common))
        loads.append((f"C{number}", volume_m3))
    return loads


def _oldest(loads, wanted_m3):
    for lot, volume_m3 in loads:
        if wanted_m3:
            yield f"{lot}:{text(min(volume_m3, wanted_m3))}"
            wanted_m3 -= min(volume_m3, wanted_m3)


def seeded_day(seed):
    """The short rows, the same work written out, and the kWh that its bill is for."""
    random = Random(seed)
    stands = [harvest("M0", volume_m3=150), harvest("M1", volume_m3=150, species="Pinus radiata", fuel_l=1394)]
    short, long = list(stands), list(stands)
    loads = _yard(random, short, long)

    input_m3 = Fraction(random.randint(280, int(sum(volume_m3 for _, volume_m3 in loads) * 10)), 10)
    beams, boards, chips = (input_m3 * random.randint(*pct) / 100 for pct in ((35, 45), (2, 12), (5, 43)))
    dried = beams * 95 / 100
    billed_kwh, stated_kwh = random.randint(2000, 5000), random.randint(0, 400)
    kwh_per_m3 = (billed_kwh - stated_kwh) / (beams + boards + dried)
    outputs = f"V:sawn:{text(beams)} + T:packaging:{text(boards)} + E:chips:{text(chips)}"
    short.append(run(outputs, from_yard="parque", input_m3=text(input_m3), electricity_kwh="pending"))
    allocation = max(Fraction(6, 10), (beams + boards) / (beams + boards + chips))
    sawn = {"volume_m3": text(beams + boards), "electricity_kwh": text(kwh_per_m3 * (beams + boards))}
    long.append(processing("S", " + ".join(_oldest(loads, input_m3)), allocation=text(allocation), **sawn))
    long += [regroup("V", f"S:{text(beams)}"), regroup("T", f"S:{text(boards)}")]
    planed = processing("T", volume_m3=text(boards), product="packaging", electricity_kwh=stated_kwh)
    kiln = drying("V", volume_m3=text(dried), heat_mj=9000, product=None)
    short += [planed, kiln | {"electricity_kwh": "pending"}]
    long += [planed, kiln | {"electricity_kwh": text(kwh_per_m3 * dried)}]

    packs = {}
    for stem in "AB":
        count, pieces, length_mm = random.randint(1, 3), random.randint(7, 19), random.choice([2500, 3010, 4000])
        short.append(packing(stem, "V", count, pieces=pieces, length_mm=length_mm))
        packs |= {f"{stem}-{number + 1:02}": Fraction(pieces * length_mm, 50_000) for number in range(count)}
    long += [regroup(lot, f"V:{text(volume_m3)}", date="2025-05-02") for lot, volume_m3 in packs.items()]

    whole_m3 = sum(packs.values())
    mass_t = Fraction(int(whole_m3 * 55), 100)
    short.append(delivery(None, lots=" + ".join(packs), mass_t=text(mass_t)))
    long += [delivery(lot, mass_t=text(mass_t * volume_m3 / whole_m3)) for lot, volume_m3 in packs.items()]
    back = random.choice(list(packs))
    short += [{"type": "return", "date": "2025-05-20", "lots": back, "distance_km": 100}]
    long += [{"type": "delivery", "date": "2025-05-20", "lot": back, "distance_km": 100}]
    for rows in (short, long):
        rows.append(delivery(back, date="2025-05-21"))

    lost_m3 = Fraction(int(whole_m3 * 5), 100)
    totals = {"volume_m3": whole_m3 - lost_m3, "lost_m3": lost_m3, "fuel_l": 7, "electricity_kwh": 31, "waste_kg": 53}
    short.append(installation(None, lots=" + ".join(packs), **{name: text(total) for name, total in totals.items()}))
    for lot, volume_m3 in packs.items():
        own = {name: Fraction(text(total * volume_m3 / whole_m3)) for name, total in totals.items()}
        own["volume_m3"] = volume_m3 - own["lost_m3"]
        long.append(installation(lot, **{name: text(share) for name, share in own.items()}))
    return [*short, bill(electricity_kwh=billed_kwh)], long, billed_kwh
