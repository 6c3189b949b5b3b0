"""ILCD+EPD's XML and soda4LCA's JSON, read into one shape."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cerna.ledger.formats.trade.markup import Node
from cerna.ledger.formats.trade.sources import one_line

_DATES = ("publicationDateOfEPD", "expirationDateOfEPD")


class Amount(NamedTuple):
    module: str
    scenario: str
    text: str


@dataclass
class Dataset:
    """Values are text as written. UUIDs and material properties' names are in lower case."""

    name: str
    facts: dict[str, str]  # by element name: subType, registrationNumber, dataSetValidUntil and the two dates
    standards: set[str]
    results: dict[str, list[Amount]]  # by indicator
    flow: str  # the product's flow data set
    flow_amount: str
    unit_property: str = ""
    flow_properties: dict[str, str] = field(default_factory=dict)
    material: dict[str, tuple[str, str]] = field(default_factory=dict)  # value and unit


def _preferred(names: dict[str, str]) -> str:
    return next(filter(None, [*map(names.get, ("gl", "es", "en")), *names.values()]), "")


def _references(holder: Node, name: str) -> list[str]:
    return [node.attribute("refObjectId").lower() for node in holder.all(name)]


def from_process_xml(root: Node) -> Dataset:
    reference = root.text_of("referenceToReferenceFlow")
    product = next((each for each in root.all("exchange") if each.attribute("dataSetInternalID") == reference), None)
    results = {
        indicator: [
            Amount(each.attribute("module"), each.attribute("scenario"), each.text) for each in result.all("amount")
        ]
        for result in root.all("LCIAResult")
        for indicator in _references(result, "referenceToLCIAMethodDataSet")[:1]
    }
    return Dataset(
        _preferred({name.attribute("lang"): one_line(name.text) for name in root.all("baseName")}),
        {
            name: one_line(root.text_of(name), 120)
            for name in ("subType", "registrationNumber", "dataSetValidUntil", *_DATES)
        },
        set(_references(root, "referenceToComplianceSystem")),
        results,
        "".join(_references(product, "referenceToFlowDataSet")[:1]) if product else "",
        (product.text_of("resultingAmount") or product.text_of("meanAmount")) if product else "",
    )


def add_flow_xml(dataset: Dataset, flow: Node) -> None:
    reference = flow.text_of("referenceToReferenceFlowProperty")
    for each in flow.all("flowProperty"):
        for uuid in _references(each, "referenceToFlowPropertyDataSet")[:1]:
            dataset.flow_properties[uuid] = each.text_of("meanValue")
            if each.attribute("dataSetInternalID") == reference:
                dataset.unit_property = uuid
    values = {data.attribute("property"): data.text_of("Data") for data in flow.all("PropertyData")}
    for details in flow.all("PropertyDetails"):
        unit = next((units.attribute("name") for units in details.all("Units")), "")
        dataset.material[details.text_of("Name").lower()] = (values.get(details.attribute("id"), ""), unit)


def _at(value: Any, *path: str) -> Iterator[Any]:
    """Everything at a path, through any lists on the way. What has another shape is passed over."""
    if isinstance(value, list):
        for item in value:
            yield from _at(item, *path)
    elif not path:
        yield value
    elif isinstance(value, dict) and path[0] in value:
        yield from _at(value[path[0]], *path[1:])


def _text(value: Any, *path: str) -> str:
    found = next(_at(value, *path), None)
    return one_line(found, 120).removesuffix(".0" if isinstance(found, float) else "")  # a year may come as 2026.0


def _json_day(text: str) -> str:
    """soda4LCA writes a day as its midnight in the server's zone, in milliseconds: the nearest UTC midnight is it."""
    if text.isascii() and text.isdigit() and 11 <= len(text) <= 13:
        return datetime.datetime.fromtimestamp(int(text) // 1000 + 12 * 3600, datetime.UTC).date().isoformat()
    return text


def from_json(document: Any) -> Dataset:
    about, modelling = document.get("processInformation"), document.get("modellingAndValidation")
    extensions = [*_at(about, "time", "other", "anies"), *_at(modelling, "LCIMethodAndAllocation", "other", "anies")]
    facts = {_text(each, "name"): _json_day(_text(each, "value")) for each in extensions}
    facts["dataSetValidUntil"] = _text(about, "time", "dataSetValidUntil")
    facts["registrationNumber"] = _text(
        document, "administrativeInformation", "publicationAndOwnership", "registrationNumber"
    )
    reference = _text(about, "quantitativeReference", "referenceToReferenceFlow")
    exchanges = _at(document, "exchanges", "exchange")
    product = next((each for each in exchanges if _text(each, "dataSetInternalID") == reference), None)
    properties = {_text(each, "uuid").lower(): each for each in _at(product, "flowProperties")}
    standards = _at(modelling, "complianceDeclarations", "compliance", "referenceToComplianceSystem")
    names = _at(about, "dataSetInformation", "name", "baseName")
    return Dataset(
        _preferred({_text(name, "lang"): _text(name, "value") for name in names}),
        facts,
        {_text(standard, "refObjectId").lower() for standard in standards},
        {
            _text(result, "referenceToLCIAMethodDataSet", "refObjectId").lower(): [
                Amount(_text(each, "module"), _text(each, "scenario"), _text(each, "value"))
                for each in _at(result, "other", "anies")
            ]
            for result in _at(document, "LCIAResults", "LCIAResult")
        },
        _text(product, "referenceToFlowDataSet", "refObjectId"),
        _text(product, "resultingAmount") or _text(product, "meanAmount"),
        next((uuid for uuid, each in properties.items() if _text(each, "referenceFlowProperty").lower() == "true"), ""),
        {uuid: _text(each, "meanValue") for uuid, each in properties.items()},
        {
            _text(each, "name").lower(): (_text(each, "value"), _text(each, "unit"))
            for each in _at(product, "materialProperties")
        },
    )
