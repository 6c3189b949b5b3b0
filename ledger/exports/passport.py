"""A batch's product passport, after the UN Transparency Protocol 0.7.0.

It describes the batch as its last whole-batch event left it, so only a correction can make it untrue.
"""

from decimal import Decimal
from typing import IO, Any

from msgspec.structs import replace
from stdnum.es import nif

from cerna.ledger.events.papers import open_reference
from cerna.ledger.exports.credentials import VC_CONTEXT, edition_of, issuer_did, secured, status_entry
from cerna.ledger.exports.digital_link import gtin_of
from cerna.ledger.exports.epcis import party_uri
from cerna.ledger.exports.scope import Scope, opened
from cerna.ledger.language.words import term
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import Party, Step
from cerna.ledger.views.batches import BatchView, batch_view
from cerna.ledger.views.figures import shown_modules
from cerna.ledger.views.history import history

UNTP_CONTEXT = "https://vocabulary.uncefact.org/untp/0.7.0/context/"
UNKNOWN_COUNTRY = "ZZ"  # the schema requires a country, and the log does not always show one

_WOOD_PRODUCTS = ("31", "Products of wood, cork, straw and plaiting materials")
_CPC = {
    "roundwood": ("031", "Wood in the rough"),
    **dict.fromkeys(("osb", "mdf", "plywood", "particleboard"), ("314", "Boards and panels")),
}
_TOPIC = {
    "type": ["ConformityTopic"],
    "id": "https://vocabulary.uncefact.org/conformity-topic/greenhouse-gas-emissions",
    "name": "Greenhouse Gas Emissions",
}
_TOTALS = {"emissions": "Emissions", "stored": "Stored biogenic carbon", "net": "Stored carbon less emissions"}

Json = dict[str, Any]


def _categories(products: list[str]) -> list[Json]:
    cpc = {"schemeId": "https://unstats.un.org/unsd/classifications/Econ/cpc/", "schemeName": "UN CPC"}
    own = {"schemeId": "urn:cerna:products", "schemeName": "Cerna products"}
    classes = sorted({_CPC.get(product, _WOOD_PRODUCTS) for product in products})
    return [{"code": code, "name": name, **cpc} for code, name in classes] + [
        {"code": product, "name": term("product", product, "en"), **own} for product in products
    ]


def _country(step: Step, maker: Party) -> str:
    """Spain, where a municipality's code or a tax number shows it."""
    if step.type == "harvest":
        in_spain = "municipality" in step.data
    else:
        in_spain = bool(step.takes) and (
            "municipality" in maker.details or nif.is_valid(maker.details.get("tax_id", ""))
        )
    return "ES" if in_spain else UNKNOWN_COUNTRY


def _production(scope: Scope) -> Json:
    """The last event that felled, declared or converted any of the timber."""
    step = next(step for step in reversed(scope.shaping) if not step.takes or step.type in ("processing", "drying"))
    author = scope.state.need(Party, step.author)
    if step.takes or step.type == "harvest":
        name, role = author.name, "manufacturer" if step.takes else "producer"
        site = f"urn:cerna:site:{author.key}"
    else:  # its author only declared it: it was made outside the ledger
        name, role = step.data["supplier"], "distributor"
        site = f"urn:cerna:site:{step.batch}"
    return {
        "producedAtFacility": {"type": ["Facility"], "id": site, "name": name},
        "productionDate": step.date,
        "countryOfProduction": {"countryCode": _country(step, author)},
        "relatedParty": [
            {"role": role, "party": {"type": ["Party"], "id": party_uri(author.key), "name": author.name}}
        ],
    }


def _carbon_claim(passport_id: str, view: BatchView, recorded: str, evidence: Json) -> Json:
    figures: dict[str, Any] = dict(view["per_m3"])
    # A5 belongs to an installation, which a batch has only once it is used up.
    modules = [name for name in shown_modules(view["per_m3"]) if name != "a5" or Decimal(figures[name])]
    metrics = _TOTALS | {name: f"Emissions in {name.upper().replace('_', '–')}" for name in modules}
    criterion = {"id": f"urn:cerna:methodology:{view['methodology']}", "name": f"Methodology {view['methodology']}"}
    return {
        "type": ["Claim"],
        "id": f"{passport_id}-carbon",
        "name": "Stored carbon and emissions per m³",
        "description": "Calculated from what the chain's companies signed. It is not a verification or a credit.",
        "referenceCriteria": [{"type": ["Criterion"], **criterion}],
        "claimDate": recorded[:10],
        "claimedPerformance": [
            {
                "metric": {
                    "type": ["PerformanceMetric"],
                    "id": f"urn:cerna:metric:{metric}",
                    "name": f"{name}, kg CO₂e per m³",
                },
                "measure": {"value": Decimal(figures[metric]), "unit": "KGM"},
            }
            for metric, name in metrics.items()
            if figures[metric] is not None
        ],
        "evidence": [evidence],
        "conformityTopic": [_TOPIC],
    }


def _stated(scope: Scope, field: str) -> list[str]:
    return sorted({step.data[field] for step in scope.shaping if field in step.data})


def _link(url: str, name: str, media_type: str) -> Json:
    return {"linkURL": url, "linkName": name, "mediaType": media_type}


def passport(scope: Scope) -> Json:
    batch = scope.batch
    assert batch
    if batch.voided:
        raise refusal("not_found", f"Lot {batch.lot} was voided, so it has no passport.", "Its page says why.")
    last, url = scope.shaping[-1], scope.batch_url(batch.key)
    told = history(scope.state, replace(batch, steps=()), most_steps=1)  # a passport lists no events
    view = batch_view(scope.state, batch, scope.snapshot.leaves_at, scope.reader, told)
    recorded = opened(scope.snapshot.leaves_at([last.calculated_at])[last.calculated_at])[0].recorded
    passport_id = f"{url}#passport-{last.index}-{edition_of(last)}"
    bundle = _link(scope.export_url(batch.key, "bundle.zip"), "Evidence bundle", "application/zip")
    product: Json = {
        "type": ["Product"],
        "id": url,
        "name": f"{', '.join(term('product', name, 'en') for name in view['products'])}, lot {batch.lot}",
        "idScheme": {"type": ["IdentifierScheme"], "id": f"{scope.base_url}/b", "name": "Cerna batch codes"},
        "idGranularity": "batch",
        "batchNumber": batch.lot,
        "productCategory": _categories(view["products"]),
        **_production(scope),
        "dimensions": {"volume": {"value": last.output_m3, "unit": "MTQ"}},
        "characteristics": {
            "ledger": scope.snapshot.settings.origin,
            "lastEntry": last.index,
            "species": [{"species": one["name"], "volumeShare": Decimal(one["share"])} for one in view["species"]],
            "forestCertificates": _stated(scope, "certificate"),
            "dueDiligenceReferences": sorted(set(filter(None, (open_reference(step.data) for step in scope.shaping)))),
            **({"dataLevel": view["level"]} if view["level"] else {}),
            "gaps": [gap["message"] for gap in view["gaps"]],
        },
        "relatedDocument": [
            _link(url, "History and figures", "text/html"),
            _link(scope.export_url(batch.key, "epcis.jsonld"), "EPCIS 2.0 events", "application/ld+json"),
            _link(scope.export_url(batch.key, "plots.geojson"), "Plots of origin", "application/geo+json"),
        ],
        "performanceClaim": [_carbon_claim(passport_id, view, recorded, bundle)],
    }
    if gtin := gtin_of(scope.state, batch):
        product["modelNumber"] = gtin
    return {
        "@context": [VC_CONTEXT, UNTP_CONTEXT],
        "type": ["DigitalProductPassport", "VerifiableCredential"],
        "id": passport_id,
        "name": f"Product passport of lot {batch.lot}",
        "issuer": {
            "type": ["CredentialIssuer"],
            "id": issuer_did(scope.base_url),
            "name": scope.party_name(scope.statements([0])[0].data["party"]),
        },
        "validFrom": recorded,
        "credentialStatus": status_entry(scope, last),
        "credentialSubject": product,
    }


def write_passport(scope: Scope, file: IO[bytes]) -> None:
    file.write(secured(scope, passport(scope)))
