"""A log yard that is never emptied, so that each day's boards descend from every earlier load."""

import datetime
from random import Random

from cerna.ledger.events.codes import new_code
from cerna.ledger.log.statement import sign_statement

DAYS_A_YEAR = 250
LOADS_A_DAY = 14
LOAD_M3 = 25
STOCK_DAYS = 10  # of sawing, always left in the yard
MUNICIPALITIES = ("36024", "27028", "15078", "32054", "27065")


class Yard:
    """19 events a working day: a harvest, its loads, the yard topped up, the saw, the kiln and a delivery."""

    def __init__(self, key, origin):
        self.key = key
        self.origin = origin
        self.random = Random(1)
        self.boards = []  # each day's delivered lot
        self._signed = []
        self._yard = None

    def _log(self, event_type, code=None, **data):
        day = datetime.date(2014, 1, 1) + datetime.timedelta(len(self.boards))
        data |= {"batch": code} if code else {"batch": (code := new_code()), "lot": f"{event_type}-{code[:8]}"}
        self._signed.append(sign_statement(self.key, self.origin, event_type, str(day), data))
        return code

    def _day(self):
        def drawn(*draws):
            return {"from": [{"batch": code, "volume_m3": str(volume_m3)} for code, volume_m3 in draws]}

        day_m3 = LOADS_A_DAY * LOAD_M3
        stock_m3 = day_m3 * STOCK_DAYS
        papers = {"certificate": "PEFC/14-99-00001", "due_diligence": f"25ES{self.random.randrange(10**10):010}"}
        felled_m3 = day_m3 if self._yard else day_m3 + stock_m3
        felling = {"volume_m3": str(felled_m3), "fuel_l": str(felled_m3 * 9), "lubricant_kg": str(felled_m3)}
        place = self.random.choice(MUNICIPALITIES)
        forest = self._log("harvest", species="Pinus pinaster", municipality=place, **felling, **papers)
        load_m3 = felled_m3 // LOADS_A_DAY
        loads = [
            (self._log("transport", distance_km=str(self.random.randint(15, 120)), **drawn((forest, load_m3))), load_m3)
            for _ in range(LOADS_A_DAY)
        ]
        self._yard = self._log("regroup", **drawn(*loads, *([(self._yard, stock_m3)] if self._yard else [])))
        sawing = {"volume_m3": "190", "electricity_kwh": "6800", "product": "sawn", "allocation": "0.72"}
        boards = self._log("processing", **sawing, **drawn((self._yard, day_m3)))
        kiln = {"electricity_kwh": "2500", "heat_mj": "0", "density_kg_m3": "540", "moisture_pct": "12"}
        self._log("drying", boards, input_m3="190", volume_m3="180", **kiln)
        self._log("delivery", boards, input_m3="180", distance_km="80", loading="full")
        self.boards.append(boards)

    def days(self, count):
        """The signed statements of so many more working days."""
        self._signed = []
        for _ in range(count):
            self._day()
        return self._signed
