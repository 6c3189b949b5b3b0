"""What the label's page says, and how big it gets."""

import math
import re

import httpx
import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from cerna.api.pages.buyer.outline import MAX_POINTS, outline_of
from cerna.ledger.events.codes import grouped, new_code
from cerna.ledger.language.words import LANGUAGES
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.log.statement import sign_statement
from cerna.ledger.replay.lookups import step_at
from cerna.ledger.store.snapshot import Snapshot
from tests.carbon.declared_rows import bis, epd
from tests.support.browser import assert_accessible, unfold
from tests.support.publishing import photo, plot_file, polygon, publish_harvest
from tests.support.rows import chain, drying, harvest, installation, regroup, transport

MARKUP = "<img src=x onerror=alert(1)>\"'{0}&amp;"


def open_lot(page, server, world, lot):
    page.goto(f"{server}/b/{world.batch(lot)['code']}")
    return unfold(page)


def assert_passes(page):
    expect(page.locator("body")).to_have_attribute("data-check", "passed", timeout=30_000)


def statuses(page):
    return page.locator("#status strong").all_inner_texts()


def test_without_javascript_it_tells_origin_journey_and_carbon(world, server, new_page):
    world.add(chain(harvest={"place": "Fraga Inventada", "municipality": "36024", "felling_licence": "L-77"}))
    page = open_lot(new_page(java_script_enabled=False), server, world, "P")
    assert page.locator("h1").inner_text() == "Sawn timber"
    for section, words in {
        "#origin": ["100%", "Fraga Inventada", "Pontevedra", "PEFC/14-99-99999", "L-77", "3 Mar 2025"],
        "#journey": ["Harvest", "40 km", "Drying", "100 km", "ESCOLA", "23 Jun 2025", "Not verified"],
        "#carbon": ["916.7", "774.9", "A1", "A5"],
        "#check": ["needs JavaScript"],
    }.items():
        assert [each for each in words if each not in page.locator(section).inner_text()] == []
    bars = [page.locator(f".bar.{name} rect").bounding_box()["width"] for name in ("stored", "net")]
    assert bars[1] / bars[0] == pytest.approx(774.9 / 916.7, abs=0.005)


@pytest.mark.parametrize(("locale", "words"), [("gl-ES", "Madeira serrada"), ("es-ES", "Madera aserrada")])
def test_local_numbers_and_dates_still_match_the_signed_ones(world, server, new_page, locale, words):
    world.add(chain(transport={"distance_km": "1234.5678"}))
    page = open_lot(new_page(locale=locale), server, world, "P")
    assert page.locator("h1").inner_text() == words
    assert re.search(r"1[.\s]234,568 km", page.locator("#journey").inner_text())
    assert "916,7" in page.locator("#carbon").inner_text()
    assert_passes(page)
    assert_accessible(page)


def test_the_status_follows_verification_correction_and_reversal(world, server, page):
    entries = world.add(chain())
    assert statuses(open_lot(page, server, world, "P")) == ["Calculated."]
    world.make_eligible()
    world.verify()
    assert statuses(open_lot(page, server, world, "P")) == ["Verified."]
    assert "Verified by verifier" in page.locator("#journey").inner_text()
    assert_passes(page)
    loss = {"project": "ESCOLA", "losses": f"{entries[-1]}:5", "cause": "Fire", "intentional": "no"}
    world.add([{"type": "reversal", "date": "2026-02-09", **loss}])
    world.correct(entries[1], distance_km=52)
    assert statuses(open_lot(page, server, world, "P")) == ["Calculated.", "Corrected.", "Reversed."]
    assert "was 40 km" in page.locator("#changes").inner_text()
    assert_passes(page)
    assert_accessible(page)


def test_timber_left_in_stock_is_not_called_verified(world, server, page):
    world.add(
        chain(installation={"volume_m3": 19, "lost_m3": 1, "fuel_l": 38, "electricity_kwh": 380, "waste_kg": 570})
    )
    world.make_eligible()
    world.verify()
    assert statuses(open_lot(page, server, world, "P")) == ["Partly verified."]
    assert "19 m³" in page.locator("#status").inner_text()


def test_a_voided_lot_shows_no_figures(world, server, page):
    (entry,) = world.add([harvest("P")])
    address = f"{server}/b/{world.batch('P')['code']}"
    world.correct(entry, action="void")
    page.goto(address)
    assert statuses(page) == ["Voided."]
    assert page.locator("#carbon, .stats, [href$='passport.jwt']").count() == 0
    assert_passes(page)
    assert_accessible(page)


def test_declared_timber_shows_only_the_totals_that_its_document_gives(world, server, page):
    world.add([bis(), epd(), installation("E")])
    for lot, modules in (("B", ["A1–A5"]), ("E", ["A1–A3", "A4", "A5"])):
        open_lot(page, server, world, lot)
        assert statuses(page) == ["Declared.", "Calculated."]
        assert page.locator(".modules th b").all_inner_texts() == modules
        assert_passes(page)
    assert_accessible(page)


def test_a_types_own_fragment_is_included(world, server, page):
    world.add([*chain()[:3], {"type": "crate_run", "date": "2025-05-05", "lot": "C", "from": "P:2", "crates": 1500}])
    assert "1,500" in open_lot(page, server, world, "C").locator("#journey").inner_text()
    assert_passes(page)


def test_a_type_and_a_product_that_it_has_no_words_for_show_by_their_names(world, server, new_page):
    dried = world.add(chain()[:3])[-1]
    with world.ledger.database.writing() as connection:
        state = Snapshot(connection).state
        step = step_at(state, dried)
        timber = replace(step.timber, products=("shingles",))
        state.source.save([replace(step, type="charring", data={"product": "shingles"}, timber=timber)])
    page = open_lot(new_page(java_script_enabled=False), server, world, "P")
    assert page.locator("h1").inner_text() == "shingles"
    assert page.locator(".stages h3").last.inner_text() == "charring shingles"


def test_a_species_without_a_density_has_no_stored_figure(world, server, page):
    world.add([harvest("P", species="Arbor ignota")])
    assert "cannot be given" in open_lot(page, server, world, "P").locator("#carbon").inner_text()
    assert page.locator(".bar.stored, .bar.net").count() == 0


def test_loads_fold_into_one_stage_and_distances_are_weighted_by_volume(world, server, page):
    loads = [transport(f"L{n}", "A:10", distance_km=30) for n in range(3)] + [transport("L3", "B:10", distance_km=70)]
    world.add([harvest("A"), harvest("B"), *loads, drying("P", "L0 + L1 + L2 + L3", volume_m3=20)])
    open_lot(page, server, world, "P")
    assert page.locator(".share b").all_inner_texts() == ["75%", "25%"]
    assert page.locator(".way").all_inner_texts() == ["40 km"]  # 0.75 × 30 + 0.25 × 70
    assert page.locator(".stages > li").count() == 3
    for words in ("30–70 km", "4 loads", "40\xa0m³"):
        assert words in page.locator(".leg").inner_text()
    assert_passes(page)


def test_markup_in_any_field_stays_text(world, server, page):
    plots = Attachment("plots.geojson", plot_file(polygon(), reference="<b>x</b>"))
    paper = Attachment(MARKUP, b"<script>alert(1)</script>")
    texts = dict.fromkeys(("place", "species", "certificate", "due_diligence", "felling_licence"), MARKUP)
    published = {"published_plots": plots.digest, "published": [paper.digest]}
    code = publish_harvest(world, MARKUP, [plots, paper], **texts, **published)
    entries = world.add(chain(MARKUP, harvest=None, installation={"project": MARKUP}))
    world.correct(entries[0], distance_km=41, reason=MARKUP)
    world.log("Rexistro de Proba", "party", "2025-08-01", party=world.code("all"), name=MARKUP)
    page.goto(f"{server}/b/{code}")
    unfold(page)
    assert_passes(page)
    assert page.locator("main img, main script").count() == 0
    for section in (".hero", "#origin", "#journey", "#changes", "#downloads"):
        assert MARKUP in page.locator(section).inner_text()
    assert "<b>x</b>" in page.locator("#origin").inner_text()
    assert_accessible(page)


def test_published_plots_and_photos_show_until_they_are_erased(world, server, page):
    plots, picture = Attachment("plots.geojson", plot_file(polygon())), photo()
    code = publish_harvest(world, "P", [plots, picture], published_plots=plots.digest, published=[picture.digest])
    page.goto(f"{server}/b/{code}")
    unfold(page)
    box = page.locator("path.parcel").evaluate("path => [path.getBBox().width, path.getBBox().height]")
    assert box[0] / box[1] == pytest.approx(2 * math.cos(math.radians(43)), abs=0.02)
    assert "27028A99900001" in page.locator("#origin").inner_text()
    page.locator(".photos img").scroll_into_view_if_needed()
    expect(page.locator(".photos img")).to_have_js_property("naturalWidth", 40)
    assert_passes(page)
    erasure = {"digests": [plots.digest, picture.digest], "reason": "Asked for"}
    world.ledger.append([world.sign("all", "erasure", "2025-08-01", erasure)])
    page.reload()
    unfold(page)
    assert page.locator(".parcel, .photos").count() == 0
    assert "has been erased" in page.locator("#origin").inner_text()


def test_plots_kept_for_verifiers_are_not_drawn(world, server):
    plots = Attachment("plots.geojson", plot_file(polygon()))
    page = httpx.get(f"{server}/b/{publish_harvest(world, 'P', [plots], plots=plots.digest)}").text
    assert 'class="parcel"' not in page and "27028A99900001" not in page


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\xff\xfe<kml>",
        b"[" * 100_000,
        b'{"features": [null]}',
        plot_file(polygon([[537000, 4760000]] * 4)),
        plot_file(polygon([["a", "b"]] * 4)),
        plot_file(polygon([[1]] * 4)),
        plot_file({"type": "MultiPoint"}),
        plot_file({"type": "Polygon", "coordinates": []}, None, reference=["x"]),
    ],
    ids=range(9),
)
def test_a_file_that_is_not_a_plot_draws_nothing(content):
    assert outline_of(content) is None


def test_odd_plots_are_drawn_within_bounds():
    assert outline_of(plot_file(None)).references == ["27028A99900001"]
    assert outline_of(plot_file({"type": "Point", "coordinates": [-8, 43, 510]})).drawing.markers == [(180, 100)]
    star = [[-8 + math.cos(n / 800) * (1 + n % 2) / 99, 43 + math.sin(n / 800) * (1 + n % 2) / 99] for n in range(5026)]
    path = outline_of(plot_file(polygon([*star, star[0]]))).drawing.path
    assert 3 <= len(re.findall(r"\d+", path)) / 2 <= MAX_POINTS


def weight_of(page, address):
    """Bytes of the page and all that it loads, uncompressed, but for the proof."""
    responses = []
    page.on("response", lambda response: responses.append(response))
    page.route("**/*", lambda route: route.continue_())  # which turns the browser's cache off
    page.goto(address)
    assert_passes(page)
    return sum(len(each.body()) for each in {each.url: each for each in responses}.values() if "/proof" not in each.url)


def test_a_lineage_of_ten_thousand_events_stays_under_100_kb(world, server, page):
    key, signed = world.key("all"), []

    def made(event_type, **data):
        code = new_code()
        data |= {"batch": code, "lot": code + '"' * 48}
        signed.append(sign_statement(key, world.origin, event_type, "2025-03-03", data))
        return code

    def drawn(codes, volume_m3):
        return {"from": [{"batch": code, "volume_m3": str(volume_m3)} for code in codes]}

    long = dict.fromkeys(("place", "certificate", "due_diligence", "felling_licence"), '"' * 80)
    piles = []
    for _ in range(100):
        forest = made("harvest", volume_m3="100", species="Pinus pinaster", fuel_l="9", lubricant_kg="1", **long)
        loads = [made("transport", distance_km=str(1 + n), **drawn([forest], 1)) for n in range(99)]
        piles.append(made("regroup", **drawn(loads, 1)))
    code = made("processing", volume_m3="5000", electricity_kwh="1", product="sawn", **drawn(piles, 99))
    world.ledger.append(signed)
    assert len(signed) > 10_000
    assert weight_of(page, f"{server}/b/{code}") < 100_000
    assert "very long history" in page.locator("#places").inner_text()
    assert weight_of(page, server + f"/b/{code}" + page.get_by_text("Go further back").get_attribute("href")) < 100_000
    unfold(page)
    assert "9,900 loads" in page.locator("#journey").inner_text()
    assert page.locator(".way").inner_text() == "50 km"  # the mean of 1 to 99


def test_the_longest_texts_cannot_push_a_page_over_100_kb(world, server, page):
    long = dict.fromkeys(("place", "species", "certificate", "due_diligence", "felling_licence"), '"' * 80)
    lots = [f"{n:02}" + '"' * 62 for n in range(14)]
    entries = world.add([harvest(lot, **long) for lot in lots])
    for entry in entries:
        world.correct(entry, reason='"' * 200, **dict.fromkeys(long, "'" * 80))
    world.add([regroup("P", " + ".join(lots))])
    assert weight_of(page, f"{server}/b/{world.batch('P')['code']}") < 100_000


def test_a_damaged_labels_code_can_be_typed_in(world, server, new_page):
    world.add([harvest("P")])
    code, page = world.batch("P")["code"], new_page(allow=["404"])
    page.goto(server)
    for typed, words in (("ABC", "16 letters and digits"), (grouped(new_code()), "No lot has that code")):
        page.get_by_label("Type the code").fill(typed)
        page.get_by_role("button", name="Find").click()
        expect(page.locator(".hero")).to_contain_text(words)
        assert page.get_by_label("Type the code").input_value() == typed
    assert_accessible(page)
    page.get_by_label("Type the code").fill(f" {grouped(code).lower().replace('0', 'o').replace('1', 'l')} ")
    page.get_by_role("button", name="Find").click()
    expect(page).to_have_url(f"{server}/b/{code}")
    assert httpx.get(f"{server}/b", params={"code": page.url + "?lang=gl"}).headers["location"] == f"/b/{code}"


def test_every_link_of_the_page_answers(world, server):
    plots = Attachment("plots.geojson", plot_file(polygon()))
    code = publish_harvest(world, "P", [plots], published_plots=plots.digest)
    world.add(chain(harvest=None))
    links = set(re.findall(r'(?:href|src)="(/[^"]*)"', httpx.get(f"{server}/b/{code}").text))
    assert len(links) > 10
    assert [link for link in links if httpx.get(server + link, follow_redirects=True).status_code != 200] == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_wrong_address_gets_a_page_and_a_program_gets_a_problem(server, language):
    headers = {"Accept": "text/html", "Accept-Language": language}
    page, problem = (httpx.get(server + path, headers=headers) for path in ("/nothing", "/api/v1/nothing"))
    assert (page.status_code, page.headers["content-language"]) == (404, language)
    assert 'action="/b"' in page.text
    assert problem.headers["content-type"] == "application/problem+json"
