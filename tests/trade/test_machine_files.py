import json
from decimal import Decimal
from hashlib import sha256

import pytest
from lxml import etree

from cerna.ledger.drafting.attachments import LocalFiles
from cerna.ledger.drafting.rows import Row
from cerna.ledger.formats.preparation import prepare_rows
from tests.support.paths import public_data
from tests.trade.made_files import fpr, hpr, log_volume, mom, period, stem, write, zipped

SAMPLES = {
    "HPR_V0201_MaxiXplorer_0310_20170309.hpr": "//s:Log/s:LogVolume[@logVolumeCategory='m3sub']",
    "HPR_V0300_TimberMaticH_020125_20210211.hpr": "//s:Log/s:LogVolume[@logVolumeCategory='m3sub']",
    "FPR_V0301_PonsseOpti4G_04761.fpr": "//s:LoadVolume[@loadVolumeCategory='Volume, m3sub']",
    "MOM_V0300_Harv_cmwt_MaxiX_03_04_00_201602.mom": "//s:HarvesterData/*[@harvestedLogsVolumeCategory='m3sub']",
}


@pytest.fixture
def prepared(tmp_path):
    def prepare(*contents, **cells):
        names = [str(write(tmp_path, f"report{number}", content)) for number, content in enumerate(contents)]
        row = Row(2, {"type": "harvest", "lot": "L", "machine_files": " + ".join(names), **cells})
        rows, files, problems = prepare_rows([row], LocalFiles())
        return [row.cells for row in rows], files, problems

    return prepare


def figures(rows):
    return [(row["lot"], row["species"], row["volume_m3"], row.get("fuel_l")) for row in rows]


@pytest.mark.parametrize("name", SAMPLES)
def test_real_reports_agree_with_xpath_and_with_the_published_sums(cerna, name):
    path, published = public_data(f"stanford2010/{name}"), public_data("stanford2010/expected.json")
    read, expected = cerna.json("inspect", path), json.loads(published.read_text("utf-8"))[name]
    nodes = etree.parse(path).xpath(SAMPLES[name], namespaces={"s": "urn:skogforsk:stanford2010"})
    assert Decimal(read["volume_m3"]) == sum(Decimal(node.text) for node in nodes)
    assert {group: Decimal(m3) for group, m3 in read["species"].items()} == {
        group: Decimal(sums.get("m3sub") or sums["Volume, m3sub"])
        for group, sums in expected["volume_by_species"].items()
    }
    assert read["fuel_l"] == (expected["fuel_sum"] and expected["fuel_sum"] + ".000")


def test_each_log_counts_once_however_it_was_measured(prepared):
    checked = log_volume(9, by="Operator") + log_volume(1) + log_volume(8, by="Auditor") + log_volume(7, "m3sob")
    bunch = stem(2, log_volume(2, "m3subEstimated"), processed="MultiTreeProcessedStem")
    both = stem(3, log_volume(6, "m3subEstimated") + log_volume(4))
    (row,), _, _ = prepared(hpr(stem(1, checked), bunch, both, f"<Extension>{stem(4, 50)}</Extension>"))
    assert (row["volume_m3"], row["date"]) == ("7", "2025-03-03")


def test_forwarded_timber_is_not_added_and_both_machines_fuel_is(prepared):
    rows, _, _ = prepared(fpr(11), hpr(stem(1, 10)), mom(period(8, 30)), mom(period(8, 12), machine="F1"))
    assert figures(rows) == [("L", "Pinus pinaster", "10", "42")]


def test_later_reports_repeat_earlier_ones(prepared):
    earlier, later = hpr(stem(1, 10)), hpr(stem(1, 10), stem(2, 5))
    rows, _, _ = prepared(later, earlier, mom(period(8, 3)), mom(period(8, 4), period(9, 5)))
    assert figures(rows) == [("L", "Pinus pinaster", "15", "9")]
    rows, _, _ = prepared(earlier, hpr(stem(1, 10), machine="M2"), mom(period(8, 4), period(8, 4, combined=True)))
    assert figures(rows) == [("L", "Pinus pinaster", "20", "4")]


def test_each_species_is_a_lot_and_shares_add_up(prepared):
    rows, _, _ = prepared(hpr(stem(1, 10, group=2), stem(2, 20)), mom(period(8, 100)), lubricant_kg="3")
    assert figures(rows) == [
        ("L-Pinus-pinaster", "Pinus pinaster", "20", "66.666667"),
        ("L-Pinus-radiata", "Pinus radiata", "10", "33.333333"),
    ]
    assert [row["lubricant_kg"] for row in rows] == ["2", "1"]


def test_an_unclear_group_is_asked_about(prepared):
    report = hpr(stem(1, 10), stem(2, 5, group=3))
    (problem,) = prepared(report)[2]
    assert (problem.row, problem.field) == (2, "species_map") and "'Pino' (5 m³)" in problem.message
    assert [problem.code for problem in prepared(report, species="Pinus pinaster")[2]] == ["which_species"]
    assert figures(prepared(report, species_map="pino=Pinus pinaster")[0]) == [("L", "Pinus pinaster", "15", None)]


def test_only_the_harvests_site_counts(prepared):
    fuel, two_sites = mom(period(8, 30), period(9, 500, site=2)), hpr(stem(1, 10), stem(2, 7, site=2))
    assert figures(prepared(hpr(stem(1, 10)), fuel)[0]) == [("L", "Pinus pinaster", "10", "30")]
    assert [problem.code for problem in prepared(two_sites, fuel)[2]] == ["which_site"]
    assert figures(prepared(two_sites, fuel, site="monte-b")[0]) == [("L", "Pinus pinaster", "7", "500")]


def test_volume_over_bark_is_never_taken(cerna, prepared, tmp_path):
    assert cerna.json("inspect", write(tmp_path, "a", fpr(11, "m3sob")))["volume_m3"] is None
    assert "only 11 m³ over bark" in prepared(fpr(11, "m3sob"))[2][0].message


def test_evidence_holds_the_reports_hash_and_no_names(prepared):
    report = hpr(stem(1, 10))
    rows, (extract,), _ = prepared(report)
    assert json.loads(extract.content)["files"][0]["sha256"] == sha256(report.encode()).hexdigest()
    assert "Seoane" in report and "Seoane" not in f"{rows}{extract.content}"


def test_logging_from_the_command_line_and_never_twice(cerna, world, tmp_path):
    files = zipped(tmp_path, "day.zip", {"a.hpr": hpr(stem(1, 10)), "a.mom": mom(period(8, 30))})
    command = ("log", "harvest", "--as", "all", "--machine-files", files, "--lubricant-kg", "1", "--lot")
    cerna(*command, "L1")
    size = world.size
    assert world.batch("L1") and "already in the ledger" in cerna(*command, "L1")
    assert "ref" in cerna.refused(*command, "L2")
    assert world.size == size


def test_a_sheet_names_a_report_too_big_to_attach(cerna, world, tmp_path):
    write(tmp_path, "big.hpr", hpr(stem(1, 10), "\n" * (26 << 20), stem(2, 5, group=2)))
    sheet = write(tmp_path, "s.csv", "type,lot,machine_files,fuel_l,lubricant_kg\nharvest,L,big.hpr,30,3\n")
    events = cerna.json("import", sheet, "--as", "all")["events"]
    assert [event["lot"] for event in events] == ["L-Pinus-pinaster", "L-Pinus-radiata"]
    assert cerna.json("import", sheet, "--as", "all")["events"] == []


def test_a_sheet_reads_nothing_outside_its_folder(cerna, tmp_path):
    write(tmp_path, "a.hpr", hpr(stem(1, 10)))
    sheet = write(tmp_path, "in/s.csv", "type,lot,machine_files,fuel_l,lubricant_kg\nharvest,L,../a.hpr,30,3\n")
    assert "outside the sheet's folder" in cerna.refused("calc", sheet)
