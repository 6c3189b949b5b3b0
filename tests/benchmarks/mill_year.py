"""A sawmill's work as rows of its own sheet, in the short forms: tonnes, a yard, outputs, packs, lorries and bills.

A year is about 5,000 events. `times=10` is a mill ten times as busy, in the same year.
"""

import datetime
import math
from random import Random

from cerna.ledger.drafting.rows import Row

MILL, CUSTOMER = "Fictional Mill", "Fictional Builder"
ROLES = {MILL: "forester + mill", CUSTOMER: "installer + promoter"}
RUNS_A_YEAR = 116
LOADS_A_RUN, PACKS_A_RUN, PACKS_A_LORRY = 4, 16, 8
STANDS_A_YEAR = 12  # so that what hangs on one harvest grows with the mill
FIRST_DAY = datetime.date(2025, 1, 2)
WORKING_DAYS = 355


def _run(number, day, runs_a_stand, random):
    """43 events: four loads, a sawing with three outputs, a kiln, 16 packs on two lorries, and the chips sold."""
    stand = f"MONTE-{number // runs_a_stand}"
    if number % runs_a_stand == 0:
        volume_m3 = runs_a_stand * LOADS_A_RUN * 22
        papers = {"certificate": "PEFC/14-99-00001", "due_diligence": f"25ES{number:010d}"}
        inputs = {"fuel_l": volume_m3 * random.randint(8, 11), "lubricant_kg": volume_m3}
        yield day, "harvest", {"lot": stand, "volume_m3": volume_m3, "species": "Pinus pinaster", **papers, **inputs}
    for load in range(LOADS_A_RUN):
        weighed = {"from": f"{stand}:{random.randint(242, 259) / 10} t", "distance_km": random.randint(15, 90)}
        yield day, "transport", {"lot": f"C-{number}-{load}", "ref": f"T-{number}-{load}", "yard": "PARQUE", **weighed}
    beams, chips = f"VIGA-{number}", f"ESTELA-{number}"
    outputs = f"{beams}:sawn:32.5 + PALÉ-{number}:packaging:9 + {chips}:chips:22"
    yield day, "processing", {"from_yard": "PARQUE", "input_m3": 80, "outputs": outputs, "electricity_kwh": "pending"}
    kiln = {"electricity_kwh": 450, "heat_mj": 26_000, "heat_source": "biomass"}
    yield day, "drying", {"lot": beams, "volume_m3": "30.72", **kiln}
    size = {"pieces": 24, "thickness_mm": 100, "width_mm": 200, "length_mm": 4000}
    yield day, "packing", {"lot": f"P{number}", "from": beams, "packs": PACKS_A_RUN, **size}
    for first in range(0, PACKS_A_RUN, PACKS_A_LORRY):
        lots = " + ".join(f"P{number}-{pack + 1:02d}" for pack in range(first, first + PACKS_A_LORRY))
        lorry = {"distance_km": random.randint(20, 150), "mass_t": "8.4", "loading": "medium", "to": CUSTOMER}
        yield day, "delivery", {"lots": lots, "ref": f"A-{number}-{first}", **lorry}
    yield day, "disposal", {"lot": chips, "volume_m3": 22, "reason": "Sold to a board mill"}
    yield day, "disposal", {"lot": f"PALÉ-{number}", "volume_m3": 9, "reason": "Sold to a pallet maker"}


def _work(times):
    random, runs = Random(1), round(RUNS_A_YEAR * times)
    months = {}
    for number in range(runs):
        day = FIRST_DAY + datetime.timedelta(number * WORKING_DAYS // runs)
        months.setdefault(day.replace(day=1), []).append((number, day))
    for first, own in months.items():
        for number, day in own:
            yield from _run(number, day, math.ceil(runs / STANDS_A_YEAR), random)
        last = (first + datetime.timedelta(31)).replace(day=1) - datetime.timedelta(1)
        yield last, "energy_bill", {"period_from": first, "period_to": last, "electricity_kwh": len(own) * 2_100}


def mill_year(times=1):
    """The rows, as dictionaries of cells, all by MILL."""
    return [{"type": kind, "date": day, **cells} for day, kind, cells in _work(times)]


def mill_rows(times=1):
    """The same, for `Stage.submit(MILL, rows)` or a `Planner`."""
    return [Row(line, {name: str(cell) for name, cell in row.items()}) for line, row in enumerate(mill_year(times), 2)]
