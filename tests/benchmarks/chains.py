"""An endless, realistic supply chain: 20 companies of each kind, many jobs under way at once.

Each job is one harvest, its lorry loads under mandate, a merge into the saw, a kiln, deliveries and installations.
"""

import datetime
from collections import deque
from random import Random

from cerna.ledger.events.codes import ALPHABET
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.statement import sign_statement

COMPANIES = 20
JOBS_AT_ONCE = 50
JOBS_PER_PROJECT = 10
JOBS_PER_CORRECTION = 10
SPECIES = (("Pinus radiata", 0.88, 470), ("Pinus pinaster", 0.98, 540))
ROLES = ("forester", "haulier", "mill", "installer", "promoter")


class Chains:
    """Yields (key, type, date, data, id). `index` is the entry that the next event will become."""

    def __init__(self, origin, registry_key, seed=1):
        self.origin, self.registry_key, self.random, self.index = origin, registry_key, Random(seed), 1
        self.parties = {
            (role, number): (self.code(), SigningKey(self.random.randbytes(32)))
            for role in ROLES
            for number in range(COMPANIES)
        }
        self.jobs_begun, self.projects, self.jobs = 0, {}, deque()

    def code(self):
        return "".join(self.random.choices(ALPHABET, k=16))

    def event(self, key, event_type, date, **data):
        self.index += 1
        return key, event_type, str(date), data, self.random.randbytes(16).hex()

    def sign(self, event):
        return sign_statement(event[0], self.origin, *event[1:])

    def companies(self):
        for (role, number), (code, key) in self.parties.items():
            details = {"party": code, "name": f"Fictional {role} {number}", "roles": [role], "public_key": key.public}
            yield self.event(self.registry_key, "party", "2025-01-02", **details)
        for (role, number), (_, key) in self.parties.items():
            if role in ("forester", "mill"):
                yield self.event(key, "mandate", "2025-01-03", haulier=self.parties["haulier", number][0])

    def events(self, count):
        for _ in range(count):
            while True:
                if len(self.jobs) < JOBS_AT_ONCE:
                    self.jobs.append(self.job())
                job = self.jobs.popleft()
                if event := next(job, None):
                    self.jobs.append(job)
                    yield event
                    break

    def job(self, *, corrections=True):
        random, job = self.random, self.jobs_begun
        self.jobs_begun += 1
        number = job // JOBS_PER_PROJECT % COMPANIES
        forester, haulier, mill, installer, promoter = (self.parties[role, number] for role in ROLES)
        day = datetime.date(2025, 1, 10) + datetime.timedelta(job % 200)
        if job % JOBS_PER_PROJECT == 0 or not corrections:
            self.projects[number] = self.code()
            details = {"project": self.projects[number], "name": f"Building {job}", "installers": [installer[0]]}
            yield self.event(promoter[1], "project", day, **details)
        project, stand, boards = self.projects[number], self.code(), self.code()
        species, green_t_m3, density = random.choice(SPECIES)
        loads = [(self.code(), random.randint(240, 290) / 10) for _ in range(random.randint(4, 10))]
        felled = round(sum(volume for _, volume in loads), 1)
        yield self.event(
            forester[1],
            "harvest",
            day,
            batch=stand,
            lot=f"MONTE-{job}",
            species=species,
            volume_m3=f"{felled:.1f}",
            fuel_l=f"{felled * random.uniform(7, 12):.0f}",
            lubricant_kg=f"{felled * random.uniform(0.6, 1.4):.0f}",
            certificate="PEFC/14-99-00001",
            due_diligence=f"25ES{job:010d}",
        )
        road = {"mode": "road", "fuel_type": "diesel"}
        for place, (load, volume) in enumerate(loads):
            leg = {
                "batch": load,
                "lot": f"C-{job}-{place}",
                "from": [{"batch": stand, "volume_m3": str(volume)}],
                **road,
            }
            leg |= {"distance_km": str(random.randint(15, 120)), "mass_t": f"{volume * green_t_m3:.2f}", "to": mill[0]}
            entry, hauled = self.index, self.event(haulier[1], "transport", day, ref=f"T{job}-{place}", **leg)
            yield hauled
        sawn, dried = round(felled * 0.56), round(felled * 0.53)
        merged = {"from": [{"batch": load, "volume_m3": str(volume)} for load, volume in loads]}
        day += datetime.timedelta(10)
        sawing = {"volume_m3": str(sawn), "electricity_kwh": str(sawn * 36), "product": "sawn", "allocation": "0.72"}
        yield self.event(mill[1], "processing", day, batch=boards, lot=f"T-{job}", **merged, **sawing)
        kiln = {"electricity_kwh": str(dried * 14), "heat_mj": str(dried * 950), "heat_source": "biomass"}
        kiln |= {"density_kg_m3": str(density + random.randint(-15, 15)), "moisture_pct": "12"}
        yield self.event(mill[1], "drying", day, batch=boards, input_m3=str(sawn), volume_m3=str(dried), **kiln)
        if corrections and job % JOBS_PER_CORRECTION == 0:
            fixed = {"type": "transport", "date": hauled[2], "data": hauled[3] | {"distance_km": "52"}}
            target = {"entry": entry, "statement": hauled[4], "action": "replace", "reason": "Mistyped distance"}
            yield self.event(haulier[1], "correction", day, event=fixed, **target)
        for place in range(dried // 30):
            pack, day = self.code(), day + datetime.timedelta(3)
            leg = {"batch": pack, "lot": f"E-{job}-{place}", "from": [{"batch": boards, "volume_m3": "30"}], **road}
            leg |= {
                "distance_km": str(random.randint(20, 150)),
                "mass_t": "15.2",
                "loading": "full",
                "to": installer[0],
            }
            yield self.event(haulier[1], "delivery", day, **leg)
            site = {"fuel_l": "60", "electricity_kwh": "350", "waste_kg": "700", "waste_route": "recycling"}
            site |= {"project": project, "element": "structure", "service_life_years": 50}
            yield self.event(installer[1], "installation", day, batch=pack, volume_m3="28.6", lost_m3="1.4", **site)
