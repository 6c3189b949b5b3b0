"""Small trade files, written from the formats' descriptions, with figures that add up by eye."""

import json
import zipfile


def write(folder, name, content):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    text = json.dumps(content) if isinstance(content, dict | list) else content
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def zipped(folder, name, members):
    with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return folder / name


def tags(**values):
    return "".join(f"<{name}>{value}</{name}>" for name, value in values.items())


def report(root, body, machine="M1", groups=("Piñeiro bravo", "P. radiata", "Pino")):
    person = tags(OperatorDefinition=tags(OperatorKey=1, ContactInformation=tags(FirstName="Uxía", LastName="Seoane")))
    species = [tags(SpeciesGroupName=name, SpeciesGroupKey=key) for key, name in enumerate(groups, 1)]
    sites = [tags(ObjectUserID=name, ObjectKey=key) for key, name in enumerate(("MONTE-A", "MONTE-B"), 1)]
    defined = [tags(SpeciesGroupDefinition=each) for each in species] + [tags(ObjectDefinition=each) for each in sites]
    return (
        f'<?xml version="1.0" encoding="utf-8"?>\n<{root} xmlns="urn:skogforsk:stanford2010" version="3.6" '
        f'volumeUnit="m3">\n<{root}Header>{tags(CreationDate="2025-03-09T08:00:00+01:00")}</{root}Header>\n'
        f"<Machine>{tags(MachineKey=machine)}{person}{''.join(defined)}\n{body}</Machine></{root}>"
    )


def log_volume(m3, category="m3sub", by="Machine"):
    return f'<LogVolume logVolumeCategory="{category}" logMeasurementCategory="{by}">{m3}</LogVolume>'


def stem(key, volumes, group=1, site=1, processed="SingleTreeProcessedStem"):
    volumes = volumes if "<" in str(volumes) else log_volume(volumes)
    about = tags(StemKey=key, ObjectKey=site, SpeciesGroupKey=group, HarvestDate="2025-03-03T23:30:00-01:00")
    return tags(Stem=about + tags(**{processed: tags(Log=volumes)})) + "\n"


def hpr(*stems, **about):
    return report("HarvestedProduction", "".join(stems), **about)


def period(hour, fuel_l, site=1, combined=False):
    start = {"StartTime" if combined else "MonitoringStartTime": f"2025-03-03T{hour:02}:00:00+01:00"}
    inside = tags(OperatorKey=1, ObjectKey=site, **start, OtherMachineData=tags(FuelConsumption=fuel_l))
    return tags(**{"CombinedMachineWorkTime" if combined else "IndividualMachineWorkTime": inside})


def mom(*periods, **about):
    return report("OperationalMonitoring", "".join(periods) + tags(MachineFuelConsumption=40000), **about)


def fpr(m3, category="m3sub"):
    defined = tags(
        ProductDefinition=tags(ProductKey=7, ClassifiedProductDefinition=tags(SpeciesGroupKey=1)),
        LocationDefinition=tags(LocationKey=5, ObjectKey=1),
        DeliveryDefinition=tags(DeliveryKey=3, ProductKey=7),
    )
    part = tags(DeliveryKey=3, LocationKey=5) + f'<LoadVolume loadVolumeCategory="Volume, {category}">{m3}</LoadVolume>'
    return report("ForwardedProduction", defined + tags(Load=tags(LoadKey=1, PartialLoad=part)), machine="F1")


def square(x, y, side):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": list(features), **members}
