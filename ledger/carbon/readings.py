"""The methodology as it would be if one of its contradictions were read the other way."""

from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ARITHMETIC, ONE, Methodology

OTHER_READINGS = {
    "biomass_kwh": ("III.3.2", "Biomass heat given in kWh takes the printed shortcuts, 0.0292 and 0.000528."),
    "lorry_payload": ("III.2.2", "A lorry's fuel is divided by a 24 t payload."),
    "per_m3_felled": ("III.1, III.2", "A1 and A2 are scaled by the measured yield, with no green-to-dry factor."),
    "pinus_nigra": ("III.2.2", "Pinus nigra's green-to-dry factor is the printed 0.80."),
    "biofuel_cap": ("III.2.2", "Biofuel reductions are not capped, so liquefied biogas takes 70 %."),
    "later_plant": ("III.3.3", "FA applies to the first plant alone, so a later plant's A3 counts in full."),
}


def under_other_reading(methodology: Methodology, reading: str) -> Methodology:
    """Three readings only change numbers. The formulas of a conversion look at `other_reading` for the other three."""
    other, factors, species = methodology.other_factors, dict(methodology.factors), dict(methodology.species)
    match reading:
        case "biomass_kwh":
            factors |= {name: factor for name, factor in other.items() if name.startswith("heat.")}
        case "lorry_payload":
            lorry = factors["lorry_diesel"]
            factors["lorry_diesel"] = replace(lorry, value=ARITHMETIC.divide(lorry.value, other["lorry_payload"].value))
        case "per_m3_felled":
            species = {name: replace(each, green_to_dry=ONE) for name, each in species.items()}
        case "pinus_nigra":
            if listed := species.get("Pinus nigra"):
                species["Pinus nigra"] = replace(listed, green_to_dry=other["green_to_dry.pinus_nigra"].value)
        case "biofuel_cap":
            factors["reduction.lbg"] = other["reduction.lbg"]
        case "later_plant":
            pass
        case _:
            raise KeyError(reading)
    return replace(methodology, factors=factors, species=species, other_reading=reading)
