"""The sixteen impact categories of the Environmental Footprint 3.1 (Recommendation 2021/2279)."""

from decimal import Decimal
from typing import NamedTuple


class Category(NamedTuple):
    unit: str
    per_person_year: Decimal  # the normalisation factor
    weight_pct: Decimal
    epd_indicator: str  # its UUID in ILCD+EPD, under EF 3.1


_TABLE = """
climate_change             | kg CO₂e           | 7553.08    | 21.06 | a7ea142a-9749-11ed-a8fc-0242ac120002
ozone_depletion            | kg CFC-11e        | 0.0523484  | 6.31  | b5c629d6-def3-11e6-bf01-fe55135034f3
ionising_radiation         | kBq U-235e        | 4220.16    | 5.01  | b5c632be-def3-11e6-bf01-fe55135034f3
photochemical_ozone        | kg NMVOCe         | 40.8592    | 4.78  | b5c610fe-def3-11e6-bf01-fe55135034f3
particulate_matter         | disease incidence | 5.95367e-4 | 8.96  | b5c602c6-def3-11e6-bf01-fe55135034f3
human_toxicity_non_cancer  | CTUh              | 1.28736e-4 | 1.84  | 7cfdcfcf-b222-4b26-888a-a55f9fbf7ac8
human_toxicity_cancer      | CTUh              | 1.72529e-5 | 2.13  | 2299222a-bbd8-474f-9d4f-4dd1f18aea7c
acidification              | mol H⁺e           | 55.5695    | 6.20  | b5c611c6-def3-11e6-bf01-fe55135034f3
eutrophication_freshwater  | kg Pe             | 1.60685    | 2.80  | b53ec18f-7377-4ad3-86eb-cc3f4f276b2b
eutrophication_marine      | kg Ne             | 19.5452    | 2.96  | b5c619fa-def3-11e6-bf01-fe55135034f3
eutrophication_terrestrial | mol Ne            | 176.755    | 3.71  | b5c614d2-def3-11e6-bf01-fe55135034f3
ecotoxicity_freshwater     | CTUe              | 56716.6    | 1.92  | 05316e7a-b254-4bea-9cf0-6bf33eb5c630
land_use                   | pt                | 819498     | 7.94  | b2ad6890-c78d-11e6-9d9d-cec0c932ce01
water_use                  | m³e               | 11468.7    | 8.51  | b2ad66ce-c78d-11e6-9d9d-cec0c932ce01
resources_fossil           | MJ                | 65004.3    | 8.32  | b2ad6110-c78d-11e6-9d9d-cec0c932ce01
resources_minerals         | kg Sbe            | 0.0636226  | 7.55  | b2ad6494-c78d-11e6-9d9d-cec0c932ce01
"""

CATEGORIES = {
    name: Category(unit, Decimal(per_person_year), Decimal(weight_pct), indicator)
    for line in _TABLE.strip().splitlines()
    for name, unit, per_person_year, weight_pct, indicator in [map(str.strip, line.split("|"))]
}
