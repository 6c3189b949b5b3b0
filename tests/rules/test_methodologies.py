import tarfile
import tomllib
from decimal import Decimal
from importlib import resources

import httpx
import pytest

from cerna.ledger.audit.bundle import audit_bundle
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.store.ledger import system_clock
from tests.support.factor_sets import FICTIONAL, adopt, fictional_tables
from tests.support.paths import EXAMPLES, ROOT, expected
from tests.support.postgresql import on_both_databases
from tests.support.rows import chain, installation
from tests.support.server import serving
from tests.support.world import refused

HALF = {"volume_m3": "23.75", "lost_m3": "1.25", "fuel_l": "47.5", "electricity_kwh": 475, "waste_kg": "712.5"}
# Half of examples/one-batch.csv takes 1,250 kWh × 0.7 FA at the mill and 475 kWh on site, each 0.2 kg dearer.
DEARER_T = Decimal("0.270")


def edited(cerna, path, *changes):
    cerna("methodology", "export", "--out", path)
    text = path.read_text("utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    path.write_text(text, "utf-8")
    return path


@pytest.fixture
def two_projects(market):
    """One lot, half in a project from before the new version and half in one from after."""
    entries = market.add(chain(installation=HALF))
    market.make_eligible()
    market.verify()
    adopt(market)
    market.add([installation("P", project="CASA", **HALF)])
    market.make_eligible("CASA")
    market.verify("CASA")
    return entries


def emissions_t(market, name):
    return Decimal(market.project(name)["emissions_t"])


def test_the_export_has_the_shape_and_the_values_of_the_shipped_file(cerna, market, tmp_path):
    shipped = resources.files("cerna.ledger.carbon") / "factors" / "galicia-1.0.toml"
    written, original = (
        tomllib.loads(path.read_text("utf-8")) for path in (edited(cerna, tmp_path / "f.toml"), shipped)
    )
    assert written == {name: sorted(value) if isinstance(value, list) else value for name, value in original.items()}


def test_one_lot_serves_projects_on_two_versions(cerna, market, two_projects, tmp_path):
    assert [market.project(name)["methodology"] for name in ("ESCOLA", "CASA")] == ["galicia-1.0", FICTIONAL]
    assert emissions_t(market, "CASA") - emissions_t(market, "ESCOLA") == DEARER_T
    lot = market.batch("P")
    assert [each["methodology"] for each in (lot, *lot["installations"])] == ["galicia-1.0"] * 2 + [FICTIONAL]
    report = market.audit()
    assert report.ok and FICTIONAL in report.cautions[0] and "did not ship" in report.cautions[0]
    for name, audited in zip(("ESCOLA", "CASA"), report.projects, strict=True):
        assert audited.items() <= market.project(name).items()
        cerna("export", "--format", "bundle", "--project", name, "--out", tmp_path / "bundle.zip")
        assert audit_bundle(tmp_path / "bundle.zip", market.verifier_key).figures == audited


def test_a_correction_reaches_each_project_under_its_own_version(market, two_projects):
    before = [emissions_t(market, name) for name in ("ESCOLA", "CASA")]
    market.correct(two_projects[2], electricity_kwh=4500)
    # Each half gains 1,000 kWh × 0.7 FA.
    assert [emissions_t(market, "ESCOLA") - before[0], emissions_t(market, "CASA") - before[1]] == [
        Decimal("0.091"),
        Decimal("0.231"),
    ]
    assert market.audit().projects[1].items() <= market.project("CASA").items()


def test_a_registered_project_keeps_its_version_for_timber_logged_later(market, two_projects):
    before = emissions_t(market, "ESCOLA")
    market.add(chain("Q", installation=HALF))
    assert abs(emissions_t(market, "ESCOLA") - 2 * before) <= Decimal("0.001")
    assert market.batch("Q")["methodology"] == FICTIONAL


def test_a_draft_takes_the_new_deadlines_and_thresholds(market):
    market.build()
    tables = fictional_tables()
    tables["deadlines"] |= {"verification_years": 3, "monitoring_years": 40, "public_report_days": 10}
    tables["ecosoc"]["s2"]["galician_companies"] = 7
    adopt(market, tables)
    market.verify()
    due = {duty: day for duty, (day, _) in market.due().items()}
    assert due == {"public_report": "2025-10-02", "periodic_verification": "2028-09-22", "monitoring_end": "2065-09-22"}
    assert market.project()["co_benefits"]["criteria"][3]["measures"][0]["threshold"] == 7


def test_an_event_that_the_new_factors_would_refuse_gets_a_serious_finding_and_the_cautious_value(market):
    market.add(chain(drying={"packaging_factor": "2.1", "evidence": "invoice.pdf"}))
    before = emissions_t(market, "ESCOLA")
    tables = fictional_tables()
    tables["factors"]["electricity"]["value"] = "0.13"
    tables["factors"]["packaging.plastic"]["lowest"] = "2.4"
    adopt(market, tables)
    assert emissions_t(market, "ESCOLA") - before == Decimal("0.028")  # 100 kg × (2.5 − 2.1) × 0.7 FA
    assert "now_refused" in str(market.checklist()["findings"])


def test_a_bad_file_is_refused_whole_with_each_fault(cerna, market, tmp_path):
    changes = {
        "factors.diesel.value": ('"3.18"', '"3,18"'),
        "factors.electricty": ("electricity = {", "electricty = {"),
        "factors.guarantee_pool.value": ('guarantee_pool = { value = "0.10"', 'guarantee_pool = { value = "10"'),
        "factors.adhesive.mdi.lowest": ('"4.5"', '"5.5"'),
        "factors.lubricant.unit": ('"kg CO₂e/kg"', '"t/kg"'),
        "ranges.harvest_fuel.low": ('low = "6"', 'low = "60"'),
        "species.Pinus radiata.d0": ('"390"', '"0"'),
        "deadlines.verification_years": ("verification_years = 5", "verification_years = 0"),
        "ecosoc.s1.made_in_galicia_pct": ("= 60 }", '= "many" }'),
        "earliest_works": ('"2024-12-06"', '"06/12/2024"'),
        "eligible_products": ('["clt"', '["bamboo"'),
    }
    size, path = market.size, edited(cerna, tmp_path / "bad.toml", *changes.values())
    said = cerna.refused("methodology", "adopt", path, "--version", FICTIONAL, "--as", REGISTRY)
    places = {line.removeprefix(f"{path}, ").partition(":")[0] for line in said.splitlines()}
    assert (places, market.size) == ({*changes, "factors.electricity"}, size)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_notepad_saves_it_with_bare_numbers_is_read(cerna, market, tmp_path, encoding):
    path = edited(
        cerna,
        tmp_path / "f.toml",
        ('"0.13"', "0.33"),
        ("years = 5", 'years = "5"'),
        ('"390"', "390"),
        ('"2024-12-06"', "2024-12-06"),
    )
    path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    shown = cerna.json("methodology", "adopt", path, "--version", FICTIONAL, "--as", REGISTRY, "--dry-run")
    assert shown["differences"] == [{"name": "factors.electricity.value", "before": "0.13", "after": "0.33"}]
    assert len(cerna.json("methodology", "list")) == 1


def test_a_version_never_changes_and_the_replay_checks_the_set_itself(market):
    with refused("name_taken"):
        adopt(market, version="Galicia-1.0")
    with refused("bad_factor_set"):
        adopt(market, fictional_tables() | {"factors": []})


def test_a_remote_registry_adopts_and_the_portal_and_parties_are_told(cerna, market, tmp_path):
    market.build()
    market.ledger.clock = system_clock  # requests are signed with the time
    with serving(market.ledger) as url:
        path = edited(cerna, tmp_path / "f.toml", ('"0.13"', '"0.33"'))
        grounds = ("--reason", "<b>A test</b>", "--approval", "Fictional resolution 1")
        said = cerna("methodology", "adopt", path, "--version", FICTIONAL, "--as", REGISTRY, *grounds, "--server", url)
        assert f"galicia-1.0 → {FICTIONAL}" in said and "factors.electricity.value" in said
        page = httpx.get(f"{url}/registry/methodologies").text
        for words in ("galicia-1.0", "factors.electricity.value", "&lt;b&gt;A test", "Fictional resolution 1"):
            assert words in page
        (told,) = cerna.json("notices", "--as", "promoter", "--server", url)
        assert (told["kind"], told["version"]) == ("methodology", FICTIONAL)


@on_both_databases
def test_a_released_ledger_upgrades_adopts_and_issues_under_both_versions(cerna, tmp_path, database_url):
    stored = ROOT / "tests" / "fixtures" / "format-1"
    with tarfile.open(stored / "home.tar.xz") as archive:
        archive.extractall(tmp_path / "home", filter="data")
    if database_url:
        cerna("restore", stored / "backup.zip")
    registry, verifier = (
        next(each["name"] for each in cerna.json("party", "list") if role in each["roles"])
        for role in ("registry", "verifier")
    )
    issued_before = cerna.json("registry")["issued"]
    cerna("rules", "upgrade", "--as", registry)
    paper = tmp_path / "paper.txt"
    paper.write_text("A fictional document.")

    def issue(project, promoter):
        declared = [
            word
            for name in ("additionality", "permanence", "no_double_counting", "dnsh")
            for word in ("--declarations", name)
        ]
        details = ("--municipality", "15078", "--works", "new", "--use", "hotel", "--certified-m3", 1000, *declared)
        papers = ("--monitoring-plan", paper, "--works-certificate", paper)
        cerna("log", "project", "--as", promoter, "--project", project, *details, *papers)
        seen = cerna.json("checklist", f"{promoter}/{project}")
        for entry in {each["entry"] for group in seen["findings"] if group["serious"] for each in group["occurrences"]}:
            cerna("log", "evidence", "--as", promoter, "--entry", entry, "--evidence", paper)
        answers = ("--result", "conforming", "--confirmed", "all", "--acknowledged", seen["fingerprint"])
        cerna("log", "verification", "--as", verifier, "--project", f"{promoter}/{project}", *answers)
        return cerna.json("credits", f"{promoter}/{project}")

    first = expected("glulam")["projects"][0]
    custody = ("--custody-certificate", "PEFC/14-99-00010")
    cerna("log", "party", "--as", registry, "--party", "Todo en Un de Exemplo", *custody)
    old = issue(first["project"], "Todo en Un de Exemplo")
    path = edited(
        cerna, tmp_path / "f.toml", ('"uncertainty.A" = { value = "0.05"', '"uncertainty.A" = { value = "0.5"')
    )
    cerna("methodology", "adopt", path, "--version", FICTIONAL, "--as", registry)
    roles = [word for role in ("forester", "mill", "installer", "promoter") for word in ("--role", role)]
    cerna("party", "add", "Nova de Exemplo", *roles, *custody)
    sheet = tmp_path / "glulam.csv"
    sheet.write_text((EXAMPLES / "glulam.csv").read_text("utf-8").replace(",25ES", ",24ES"), "utf-8")  # other fellings
    for each in expected("glulam")["projects"]:  # another promoter already has these names
        cerna("log", "project", "--as", "Nova de Exemplo", "--project", each["project"])
    cerna("import", sheet, "--as", "Nova de Exemplo")
    new = issue(first["project"], "Nova de Exemplo")

    assert (old["methodology"], old["issued"]) == ("galicia-1.0", first["credits"])
    assert (new["methodology"], new["issued"]) == (FICTIONAL, int(Decimal(first["net_t"]) * Decimal("0.45")))
    cerna("export", "--out", tmp_path / "export")
    report = cerna.json("audit", tmp_path / "export", "--key", stored / "first.vkey", "--since", stored / "export")
    assert (report["revision"], report["registry"]["issued"]) == (2, issued_before + old["issued"] + new["issued"])
