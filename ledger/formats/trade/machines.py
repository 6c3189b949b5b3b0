"""Machines' reports as harvest rows: one for each species, with the fuel shared by volume."""

import json
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from decimal import Decimal
from hashlib import sha256

from cerna.ledger.drafting.identity import MACHINE_REF_PREFIX
from cerna.ledger.events.codes import folded
from cerna.ledger.events.kinds import plain, shown
from cerna.ledger.formats.sheets.vocabulary import botanical_name
from cerna.ledger.formats.trade.production import ZERO, Production, production_of
from cerna.ledger.formats.trade.reading import Reading
from cerna.ledger.formats.trade.recognition import of_kind
from cerna.ledger.formats.trade.sources import Source, decimal_in, unpacked
from cerna.ledger.formats.trade.stanford import MachineFile
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.problems import Problem, refusal
from cerna.ledger.views.figures import exact

EXTRACT_NAME = "machine-files.json"
MAX_MACHINE_FILES = 1_000
_SHARED = ("volume_m3", "fuel_l", "lubricant_kg")
_STEP = Decimal("0.000001")

# Machines often keep their maker's Nordic or German names. Only those that mean one species are here.
_FOREIGN_NAMES = {
    **dict.fromkeys(("furu", "tall", "mänty"), "Pinus sylvestris"),
    **dict.fromkeys(("gran", "kuusi", "fichte", "norway spruce", "picea abies"), "Picea abies"),
    **dict.fromkeys(("sitka", "sitkagran", "sitka spruce", "picea sitchensis"), "Picea sitchensis"),
    **dict.fromkeys(("pinheiro bravo", "pin maritime"), "Pinus pinaster"),
    "douglasie": "Pseudotsuga menziesii",
}


def _spelling(name: str) -> str:
    return re.sub(r"[\W_]+", " ", folded(name)).strip()


def _botanical(name: str) -> str | None:
    return botanical_name(name) or botanical_name(_spelling(name)) or _FOREIGN_NAMES.get(_spelling(name))


def _listed(cell: str) -> list[str]:
    return [item.strip() for item in cell.split(" + ") if item.strip()]


def _species_by_group(groups: Sequence[str], cells: dict[str, str]) -> dict[str, str | None]:
    stated = {}
    for pair in _listed(cells.get("species_map", "")):
        group, _, species = (part.strip() for part in pair.rpartition("="))
        if not (group and species):
            raise refusal(
                "bad_value", f"{shown(pair)} is not GROUP=SPECIES.", "Write Pino=Pinus pinaster.", "species_map"
            )
        stated[_spelling(group)] = _botanical(species) or species
    only = _botanical(cells["species"]) or cells["species"] if "species" in cells else None
    if only and len(groups) == 1:
        return {groups[0]: only}
    found = {group: stated.get(_spelling(group)) or _botanical(group) for group in groups}
    if only and set(found.values()) - {only}:
        message = f"The files hold several species groups: {', '.join(groups[:20])}."
        remedy = "Leave the species out to get a lot for each, and name any group with --species-map 'GROUP=SPECIES'."
        raise refusal("which_species", message, remedy, "species")
    return found


def _shares(total: Decimal, weights: Sequence[Decimal]) -> list[Decimal]:
    """Parts that add up to the total exactly: the first, which is the largest, takes what rounding leaves."""
    whole = sum(weights, ZERO)
    rest = [(total * weight / whole).quantize(_STEP, "ROUND_DOWN") for weight in weights[1:]]
    return [total - sum(rest, ZERO), *rest]


def _rows(production: Production, species: dict[str, str | None], cells: dict[str, str]) -> list[dict[str, str]]:
    volumes: dict[str, Decimal] = defaultdict(Decimal)
    for group, volume_m3 in production.by_group_m3.items():
        volumes[species[group] or group] += volume_m3
    names = sorted(volumes, key=lambda name: (-volumes[name], name))
    read = {"volume_m3": sum(volumes.values(), ZERO) or None, "fuel_l": production.fuel_l}
    common = {name: plain(amount.quantize(_STEP)) for name, amount in read.items() if amount is not None}
    common |= {"date": production.last_day} if production.last_day else {}
    if names:
        # The same timber, logged again under another lot, is then known by its ref.
        timber = repr((sorted(production.counted), sorted(production.by_group_m3.items())))
        common["ref"] = MACHINE_REF_PREFIX + sha256(timber.encode()).hexdigest()[:12]
    for name in common.keys() & cells.keys() & set(_SHARED):
        if decimal_in(cells[name]) != Decimal(common[name]):
            production.notes.append(f"The stated {name}, {cells[name]}, replaces the files' {common[name]}.")
    common |= cells
    rows = [common | ({"species": name} if name in species.values() else {}) for name in names] or [common]
    if len(rows) > 1:
        for column in _SHARED:
            if (total := decimal_in(common.get(column))) is not None and 0 <= total < 10**9:
                for row, share in zip(rows, _shares(total, [volumes[name] for name in names]), strict=True):
                    row[column] = plain(share)
        for row, name in zip(rows, names, strict=True):
            suffix = re.sub(r"\W+", "-", name).strip("-")
            row |= {column: f"{row[column]}-{suffix}" for column in ("lot", "ref") if column in row}
    return rows


def _about(file: MachineFile) -> dict[str, object]:
    digest = sha256()
    for chunk in file.source.chunks():
        digest.update(chunk)
    about = {"name": file.source.name, "message": file.message, "version": file.version}
    return {
        **about,
        "make": ", ".join(sorted(file.makes)),
        "bytes": file.source.size_bytes,
        "sha256": digest.hexdigest(),
    }


def read_machine_files(sources: Sequence[Source], cells: dict[str, str]) -> Reading:
    """`cells` are what the user stated, which stands before what the files say."""
    with ExitStack() as stack:
        files: list[MachineFile] = []
        for source in sources:
            reports = of_kind(stack.enter_context(unpacked(source)), "machine")
            if not reports:
                remedy = "Give a .hpr, .fpr or .mom file; older .pri and .prd files must be converted first."
                raise source.refusal("it is not a StanForD 2010 report.", remedy)
            files += map(MachineFile, reports)
            if len(files) > MAX_MACHINE_FILES:
                raise source.refusal(f"that makes over {MAX_MACHINE_FILES:,} reports.", "Give fewer.", code="too_large")
        production = production_of(files, _listed(cells.get("site", "")))
        described = [_about(file) for file in files]
    by_group, questions = production.by_group_m3, production.questions
    if max(sum(by_group.values(), ZERO), production.fuel_l or ZERO) >= 10**9:
        raise sources[0].refusal("its amounts add up to over a thousand million.", "Check the machine's units.")
    species = _species_by_group(list(by_group), cells)
    for group in (group for group, name in species.items() if name is None):
        message = f"Which species is the group {shown(group)} ({plain(by_group[group])} m³)?"
        remedy = f"Say so with --species-map '{group}=Genus species', or in that column."
        questions.append(Problem("which_species", message, remedy, "species_map"))
    if named := [f"{group} as {name}" for group, name in species.items() if name not in (None, group)]:
        production.notes.append(f"Species groups are taken so: {', '.join(named)}.")
    if not by_group and "volume_m3" not in cells:
        only = f", only {plain(production.over_bark_m3)} m³ over bark" if production.over_bark_m3 else ""
        message = f"The files state no volume under bark{only}."
        questions.append(Problem("missing", message, "Add the harvester's .hpr, or give --volume-m3.", "volume_m3"))
    rows = _rows(production, species, cells)
    summary = {
        "kind": "machine",
        "volume_m3": exact(sum(by_group.values(), ZERO)) if by_group else None,
        "over_bark_m3": exact(production.over_bark_m3) if production.over_bark_m3 else None,
        "species": {group: exact(volume_m3) for group, volume_m3 in by_group.items()},
        "botanical_names": species,
        "fuel_l": None if production.fuel_l is None else exact(production.fuel_l),
        "date": production.last_day or None,
        "sites": sorted({account.site for account in production.counted} - {""}),
        "files": described,
        "notes": production.notes,
    }
    # The reports name people and may be huge, so the evidence is what was read, with each report's hash.
    extract = Attachment(EXTRACT_NAME, json.dumps(summary, indent=1).encode())
    return Reading(summary, "harvest", rows, [("evidence", extract)], questions)
