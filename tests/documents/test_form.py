"""What holds for every document: tags, the QR code, the checkpoint, privacy, and awkward text."""

import re
import string

import httpx
import pytest

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.language.words import LANGUAGES, catalogue
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.checkpoint import verify_checkpoint
from cerna.ledger.reports.glyphs import spell_out_missing
from tests.support.credits import bought
from tests.support.pdfs import Pdf
from tests.support.rows import chain

LEGAL_REGISTRY = {"gl": "O rexistro legal é a Plataforma", "es": "El registro legal es", "en": "is the legal registry"}
MARKUP = '#panic("x") *b* $a$ <l> @r {0} \\'


def subjects(world, project="ESCOLA", lot="P", beneficiary="Town", **verification):
    verified = world.verify(project, **verification)
    retired = world.do("all", "retirement", project, credits=1, beneficiary=beneficiary)
    return {"ipp": project, "dossier": project, "bis": lot, "verification": verified, "retirement": retired}


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_is_tagged_names_its_checkpoint_and_has_a_qr_code_that_opens(world, server, report, language):
    world.add(chain())
    world.make_eligible()
    for kind, subject in subjects(world).items():
        pdf = report(
            kind, subject, "--language", language, "--server", server, *["--as", "all"] * (kind != "retirement")
        )
        root, tags = pdf.reader.root_object, pdf.tags()
        assert (root["/Lang"], root["/MarkInfo"]["/Marked"]) == (language, True)
        assert b"<pdfuaid:part>1<" in root["/Metadata"].get_data()
        assert {"/H1", "/H2", "/Table", "/TH", "/TD"} <= {tag["/S"] for tag in tags}
        assert [tag["/Alt"] for tag in tags if tag["/S"] == "/Figure"] == [f"QR: {pdf.scanned()}"]
        assert pdf.scanned().startswith(server)
        assert "ESCOLA" in httpx.get(pdf.scanned()).text
        note = pdf.reader.attachments["checkpoint.txt"][0].decode()
        checkpoint = verify_checkpoint(note, world.verifier_key)
        assert checkpoint.size == world.size
        pdf.says(LEGAL_REGISTRY[language], f"{world.origin} {world.size} {to_base64(checkpoint.root)}")
        assert note.split()[-1] in pdf.text.replace(" ", "")


def test_no_private_detail_reaches_a_public_document(world, report):
    secret = {"driver": "SECRET driver", "plate": "SECRET plate", "price": "SECRET price", "evidence": "SECRET.txt"}
    world.add(chain(transport=secret, delivery=secret))
    costs = {"timber_cost_eur_m2": "987.65", "baseline_cost_eur_m2": "876.54", "coordinates": "42.12345, -8.54321"}
    world.make_eligible(contact="SECRET person", private_note="SECRET note", **costs)
    world.add([{"type": "party", "date": "2025-07-01", "party": "buyer", "name": "SECRET buyer"}], REGISTRY)
    documents = subjects(world)
    world.sell(3, to="SECRET buyer")
    for kind, subject in documents.items():
        printed = report(kind, subject).text
        assert "SECRET" not in printed
        assert [figure in printed for figure in ("987.65", "876.54", "42.12345")] == [kind == "dossier"] * 3


def test_markup_long_words_and_any_script_stay_text_inside_the_margins(world, report, cerna, tmp_path):
    lot, awkward = f"{MARKUP} 木🌲 Ёж", f"{MARKUP} 木🌲 Ёж {'W' * 75}"
    world.add(chain(lot))
    world.make_eligible(title=awkward + " " + "M" * 170, monitoring="x" * 1000, baseline=awkward, place="Ж" * 80)
    for kind, subject in subjects(world, lot=lot, beneficiary=awkward, summary="words " * 300 + "end").items():
        pdf = report(kind, subject)
        pdf.says(f"{MARKUP} [U+6728][U+1F332] Ёж")
        assert pdf.stays_within(18), kind
    for command in ("label", "footprint"):
        cerna(command, lot, "--out", tmp_path / "other.pdf")
        assert "[U+6728]" in Pdf(tmp_path / "other.pdf").text.replace(" ", "")


def test_a_letter_and_a_mark_that_no_one_font_has_are_spelled_out(world, report):
    world.do("all", "project", title="Casa ñ\u20dd\u05b8")
    report("ipp", "ESCOLA").says("Casa ñ[U+20DD][U+05B8]")
    assert spell_out_missing("ñ Ωж שלום ก\u0e31") == "ñ Ωж שלום [U+0E01][U+0E31]"


def test_five_hundred_installations_are_all_listed_and_add_up(world, report, monkeypatch):
    declared, installed = bought("ALL", 1000)
    world.add([declared, *(installed | {"volume_m3": 2, "ref": f"R{place}"} for place in range(500))])
    pdf = report("dossier", "ESCOLA")
    assert len(set(re.findall(r"ALL \(#(\d+)\) CLT Eucalyptus globulus 2.000 0.2 1.400 BIS 10", pdf.text))) == 500
    pdf.says("Total 1,000.000 100.0 700.000", "Credits calculated: 567")
    assert pdf.text.count("Item Product Species") > 5  # the header is repeated on each page
    assert len(report("ipp", "ESCOLA").pages) <= 3
    monkeypatch.setattr("cerna.ledger.reports.documents.lines.MAX_LINES_LISTED", 10)
    report("dossier", "ESCOLA").says("and 490 more CLT Eucalyptus globulus 980.000 98.0 686.000", "Total 1,000.000")


def test_a_field_longer_than_a_page_runs_on_to_the_next(world, report):
    world.do("all", "project", risks=" + ".join(f"legal:low:{'measure ' * 35}R{number}." for number in range(40)))
    for kind in ("ipp", "dossier"):
        pdf = report(kind, "ESCOLA")
        pdf.says(*(f"R{number}." for number in range(40)))
        assert pdf.stays_within(18)


def test_each_phrase_takes_the_same_values_in_every_language():
    def names(phrase):
        return {name for _, name, _, _ in string.Formatter().parse(phrase) if name}

    for key in catalogue("documents", "en"):
        galician, spanish, english = (names(catalogue("documents", language)[key]) for language in LANGUAGES)
        assert galician == spanish == english, key
