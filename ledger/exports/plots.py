"""The plots behind a batch or project, as one GeoJSON for the EU's deforestation system (EUDR)."""

from typing import IO, Any

from cerna.ledger.events.papers import open_reference
from cerna.ledger.exports.jsonfile import encode
from cerna.ledger.exports.scope import Scope, WithheldError
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.records import Batch, Step

Feature = dict[str, Any]

_EU_PROPERTIES = ("ProducerName", "ProducerCountry", "ProductionPlace", "Area")

PROBLEMS = {
    "no_plots": "Its harvest has no plots. Its forester can add them with a correction.",
    "declared": "It came from outside the ledger. Ask its supplier for the plots.",
    "withheld": "Its plots are only for its forester, verifiers and the registry.",
    "erased": "Its plots were erased.",
    "invalid": "Its plots do not follow the EU system's rules.",
    "cadastral_only": "Some of its plots have a cadastral reference and no outline, so they are not features.",
    "no_country": "Its plots have no ProducerCountry, which the EU system asks for.",
}


def _stored_plots(scope: Scope, step: Step) -> tuple[list[Feature], str | None]:
    """The first of a harvest's attachments that can be used, or why none can."""
    from cerna.ledger.formats.trade.plots import plot_features  # it loads GEOS and PROJ

    problems = []
    for digest in filter(None, (step.data.get("plots"), step.data.get("published_plots"))):
        try:
            if file := scope.file(digest):
                return plot_features(file.content), None
            problems.append("erased")
        except WithheldError:
            problems.append("withheld")
        except RefusedError:
            problems.append("invalid")
    return [], problems[0] if problems else "no_plots" if step.type == "harvest" else "declared"


def _origin(scope: Scope, step: Step) -> tuple[list[Feature], dict[str, Any]]:
    (plots, status), lot = _stored_plots(scope, step), scope.state.need(Batch, step.batch).lot
    features = []
    for plot in (plot for plot in plots if plot["geometry"]):
        known = {"ProducerName": scope.party_name(step.author), "ProductionPlace": step.data.get("place", lot)}
        if "municipality" in step.data or "CadastralReference" in plot["properties"]:
            known["ProducerCountry"] = "ES"
        stated = known | plot["properties"]
        features.append(plot | {"properties": {name: stated[name] for name in _EU_PROPERTIES if name in stated}})
    if any("ProducerCountry" not in feature["properties"] for feature in features):
        status = "no_country"
    if len(features) < len(plots):
        status = "cadastral_only"
    references = (plot["properties"].get("CadastralReference") for plot in plots)
    return features, {
        "lot": lot,
        "batch": step.batch,
        "entry": step.index,
        "date": step.date,
        "species": step.data.get("species"),
        "due_diligence": open_reference(step.data),
        "cadastral_references": list(dict.fromkeys(filter(None, references))),
        "status": status or "complete",
        "problem": PROBLEMS[status] if status else None,
    }


def write_plots(scope: Scope, file: IO[bytes]) -> None:
    """Features carry only the EU's properties. The rest is in `origins`, a member that GeoJSON readers skip."""
    from cerna.ledger.formats.trade.plots import MAX_GEOJSON_BYTES

    places: dict[bytes, int] = {}  # by geometry, since each species felled on a plot is a harvest of its own
    written: list[bytes] = []
    origins, size_bytes = [], 0
    for step in (step for step in scope.shaping if not step.takes):
        features, origin = _origin(scope, step)
        own = set()
        for feature in features:
            own.add(places.setdefault(encode(feature["geometry"]), len(written)))
            if len(places) > len(written):
                written.append(encode(feature))
                size_bytes += len(written[-1]) + 2
        origins.append(encode(origin | {"features": sorted(own)}))
        size_bytes += len(origins[-1]) + 2
        if size_bytes + 100 > MAX_GEOJSON_BYTES:  # with the text around them
            message = "The plots come to over the EU system's 25 MB for one statement."
            raise refusal("too_large", message, "Export them lot by lot.")
    file.write(b'{"type":"FeatureCollection","features":[\n' + b",\n".join(written))
    file.write(b'\n],"origins":[\n' + b",\n".join(origins) + b"\n]}\n")
