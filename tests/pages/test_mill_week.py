"""A mill's week in Spanish, from an empty ledger, with no terminal but `init` and the administrator's invitation.

The work is that of examples/mill-day.csv, so its buildings must get that sheet's expected figures.
It prints the taps and fields of each job.
"""

import datetime
import re

import pytest
from playwright.sync_api import expect

from cerna.ledger.home import Home
from tests.support.browser import DESK, assert_accessible
from tests.support.clerk import Clerk, Effort, Tally
from tests.support.paths import expected
from tests.support.pdfs import Pdf
from tests.support.phones import NETWORK_NOISE
from tests.support.server import serving

MILL, FORESTER, BUILDER = "Serradoiro Exemplo", "Montes Exemplo", "Montaxes Exemplo"
FIRST_DAY = datetime.datetime.now(datetime.UTC).replace(day=1, hour=12) - datetime.timedelta(days=7)


class Week:
    def __init__(self, new_page, link):
        self.new_page, self.tally, self.clerks = new_page, Tally(), []
        self.job = self.tally.job
        with self.job("Enrol the administrator"):
            self.admin = self.enrol(link, **DESK)

    def enrol(self, link, **options):
        clerk = Clerk(self.new_page(allow=NETWORK_NOISE, locale="es-ES", timezone_id="UTC", **options), self.tally)
        clerk.page.goto(link)
        clerk.sign("**/app#/")
        return clerk

    def register(self, name, roles, answers):
        self.admin.fill({"Nombre": name} | answers)
        for role in roles:
            self.admin.tick(role)
        self.admin.sign_act()
        self.admin.tap("Invitar con enlace")
        self.admin.press_sign()
        self.clerks.append(self.enrol(self.admin.page.locator("code.link").inner_text()))
        return self.clerks[-1]

    def begin_day(self, days_in):
        for clerk in self.clerks:
            clerk.page.clock.set_fixed_time(FIRST_DAY + datetime.timedelta(days=days_in))
            clerk.settle()


@pytest.fixture
def week(new_page, cerna):
    cerna("init", "--name", "Rexistro")
    ledger = Home().open()
    with serving(ledger) as server:
        link = cerna.json("party", "invite", "Rexistro")["link"]
        yield Week(new_page, f"{server}/app#{link.partition('#')[2]}")
    ledger.close()


def set_up(week):
    admin = week.admin
    with week.job("Register and enrol three companies"):
        admin.picture("empty-ledger")
        admin.tap("Dar de alta la primera empresa")
        mill = week.register(MILL, ["Aserradero"], {"Certificado de cadena": "PEFC/14-99-00010"})
        others = []
        for name, roles in ((FORESTER, ["Empresa forestal"]), (BUILDER, ["Empresa instaladora", "Entidad promotora"])):
            admin.tab("Entidades")
            admin.tap("Dar de alta una entidad")
            others.append(week.register(name, roles, {}))
    forester, builder = others
    with week.job("Open two projects"):
        builder.settle()
        for name in ("ESCOLA", "VIVENDA"):
            builder.tab("Proyectos")
            builder.tap("Abrir un proyecto")
            builder.fill({"Nombre": name})
            builder.tick(BUILDER)
            builder.sign_act()
    return forester, mill, builder


def fell(week, forester):
    papers = {"Certificado FSC": "PEFC/14-99-99999", "Referencia EUDR": "25ESAB12CD3451"}
    with week.job("Two harvests"):
        forester.tab("Existencias")
        forester.tap("Nueva corta")
        forester.fill({"Nombre del lote": "MONTE-1", "Especie": "pino del pais", "Volumen sin": "150"})
        forester.fill({"Gasóleo": "1864", "Lubricantes": "120"} | papers)
        forester.picture("harvest")
        forester.tap("Pinus pinaster")
        forester.sign()
        forester.tab("Existencias")
        forester.tap("Nueva corta")
        forester.fill({"Nombre del lote": "MONTE-2", "Especie": "Pinus radiata", "Volumen sin": "150"})
        forester.fill({"Gasóleo": "1394", "Lubricantes": "120", "Referencia EUDR": "25ESAB12CD3452"})
        forester.sign()
        forester.settle()
    with week.job("An estimated harvest with no certificate"):
        forester.tab("Existencias")
        forester.tap("Nueva corta")
        forester.fill({"Nombre del lote": "LEIRA", "Volumen sin": "15", "Gasóleo": "180", "Lubricantes": "14"})
        forester.fill({"Certificado FSC": "", "Referencia EUDR": "25ESAB12CD3453"})
        forester.tick("es una estimación")
        forester.press_sign()
        expect(forester.page.locator(".warnings")).to_contain_text("no dará créditos, porque…No tiene certificado")
        forester.picture("harvest-warning")
        forester.sign()
        forester.settle()


def open_lot(clerk, lot):
    clerk.tab("Existencias")
    clerk.tap(re.compile(f"^{lot} "), ".sections")


def haul_steres(week, forester):
    with week.job("A load in steres, and the felling's end"):
        open_lot(forester, "LEIRA")
        forester.tap("Cargar un camión")
        forester.fill({"El volumen se mide": "Estéreos", "m³ por estéreo": "0,6", "Volumen cargado": "30"})
        forester.fill({"N.º de albarán": "100", "Destinatario": MILL, "Distancia": "12"})
        forester.picture("steres")
        forester.sign()
        forester.settle()
        open_lot(forester, "LEIRA")
        forester.tap("Terminar la corta")
        expect(forester.page.locator(".lead")).to_contain_text("La corta queda en 18 m³")
        forester.sign()
        forester.settle()


def haul_by_weight(week, forester):
    with week.job("The first loads of two stacks"):
        open_lot(forester, "MONTE-1")
        forester.tap("Cargar un camión")
        forester.unfold("Datos habituales")
        forester.fill({"El volumen se mide": "m³ sin corteza"})
        forester.fill({"Peso neto": "24,6", "N.º de albarán": "101", "Distancia": "20"})
        forester.sign()
        open_lot(forester, "MONTE-2")
        forester.tap("Cargar un camión")
        forester.unfold("Más datos")
        forester.fill({"Peso neto": "23,6", "N.º de albarán": "102", "Distancia": "80", "Toneladas por m³": "1,1"})
        forester.sign()
        open_lot(forester, "MONTE-1")
        forester.tap("Cargar un camión")
        forester.fill({"Peso neto": "25,1", "N.º de albarán": "103", "Distancia": "66"})
        forester.sign()
        forester.settle()
    forester.page.context.set_offline(True)
    with week.job("A repeat load, with no signal"):
        forester.tab("Existencias")
        forester.picture("forester-stock")
        forester.tap("Otra carga de MONTE-1")
        forester.fill({"Peso neto": "23,9", "N.º de albarán": "104"})
        expect(forester.page.locator(".estimate")).to_contain_text("19,916 m³")
        forester.picture("repeat-load")
        forester.sign()
    forester.page.context.set_offline(False)
    forester.settle()


def receive(mill, lot):
    mill.tab("Existencias")
    mill.tap("Confirmar la recepción", f".arriving:has-text('{lot}')")


def fill_yard(week, mill):
    mill.settle()
    with week.job("Five receipts into the yard"):
        receive(mill, "LEIRA-100")
        expect(mill.page.locator("main")).to_contain_text("no dará créditos, porque…No tiene certificado")
        mill.fill({"Parque": "PARQUE"})
        mill.picture("receipt-warning")
        mill.sign()
        for lot in ("MONTE-1-101", "MONTE-2-102", "MONTE-1-103", "MONTE-1-104"):
            receive(mill, lot)
            mill.sign()
        mill.settle()


def saw_dry_and_pack(week, mill):
    mill.page.context.set_offline(True)
    with week.job("Saw into three outputs, with no signal"):
        mill.tab("Existencias")
        mill.picture("yard")
        mill.tap("Aserrar")
        mill.fill({"Volumen que entra": "55"})
        mill.fill({"Lote": "VIGA-1"}, ".output >> nth=0")
        for place, volume in enumerate(("25,1", "5,8", "14,3")):
            mill.fill({"Volumen": volume}, f".output >> nth={place}")
        mill.tick("Pendiente de la factura")
        expect(mill.page.locator(".estimate")).to_have_text(
            "Por orden de llegada: MONTE-1-101 (20,5), MONTE-2-102 (21,454), MONTE-1-103 (13,046)."
        )
        assert_accessible(mill.page)
        mill.picture("saw")
        mill.sign()
    mill.page.context.set_offline(False)
    week.begin_day(3)
    with week.job("Dry"):
        open_lot(mill, "VIGA-1")
        expect(mill.page.locator(".gap").first).to_be_visible()
        mill.picture("green-lot")
        mill.tap("Secar")
        mill.tap("Todo")
        mill.unfold("Más datos")
        mill.fill({"Volumen que sale": "23,5", "Calor.*MJ": "17281", "Fuente de calor": "Biomasa", "Humedad": "14"})
        mill.tick("Pendiente de la factura", 1)
        mill.picture("dry")
        mill.sign()
        mill.settle()
    with week.job("Make 12 packs"):
        mill.tab("Existencias")
        mill.tap("Hacer paquetes")
        mill.fill(
            {"Paquetes": "12", "Piezas": "24", "Espesor": "100", "Ancho": "200", "Largo": "4000", "Nombre": "PAQ"}
        )
        assert_accessible(mill.page)
        mill.picture("pack")
        mill.sign("**#/labels/**")
    with week.job("Get their labels"), mill.page.expect_download() as labels:
        mill.picture("labels")
        mill.tap("Descargar el PDF")
    printed = Pdf(labels.value.path())
    assert len(printed.pages) == 12
    printed.says("PAQ-12", "PIEZAS 24", "100 × 200 mm", "4000 mm", "14 %", "PEFC/14-99-99999", "PEFC/14-99-00010")
    mill.settle()


def load_packs(mill, numbers, answers):
    mill.tab("Existencias")
    mill.tap("Cargar paquetes")
    for number in numbers:
        mill.tick(f"PAQ-{number:02}")
    mill.fill(answers)


def ship(week, mill, builder):
    with week.job("Load 8 packs"):
        delivery = {"N.º de albarán": "S-1", "Destinatario": BUILDER, "Distancia": "66", "Peso neto": "8,4"}
        load_packs(mill, range(1, 9), delivery | {"Nivel de carga": "Carga media$"})
        assert_accessible(mill.page)
        mill.picture("lorry")
        mill.sign()
        mill.picture("outbox")
        mill.settle()
    builder.settle()
    with week.job("Confirm them on arrival"):
        builder.tab("Existencias")
        builder.picture("arriving")
        builder.tap("Confirmar la recepción")
        builder.picture("receipt")
        builder.sign()
        builder.settle()
    with week.job("Return one"):
        open_lot(builder, "PAQ-08")
        builder.picture("pack-on-site")
        builder.tap("Devolver")
        builder.picture("return")
        builder.sign()
        builder.settle()
    mill.settle()
    with week.job("Take it back, and send two more"):
        receive(mill, "PAQ-08")
        mill.sign()
        load_packs(mill, (8, 9), {"N.º de albarán": "S-2", "Distancia": "35"})
        mill.sign()
        mill.settle()


def install(week, builder):
    def install_packs(numbers, answers):
        builder.tab("Existencias")
        builder.tap("Instalar paquetes")
        for number in numbers:
            builder.tick(f"PAQ-{number:02}")
        builder.fill({"Elemento": "Estructura"} | answers)
        builder.picture("install")
        builder.sign()
        builder.settle()

    with week.job("Confirm two packs, and install all nine"):
        receive(builder, "PAQ-08")
        builder.sign()
        school = {"Obra": "ESCOLA", "Pérdida": "0,63", "Gasóleo": "28", "Electricidad": "140", "Residuos": "315"}
        install_packs(range(1, 8), school | {"Vida útil": "50", "Destino de los": "Recicla"})
        install_packs(
            (8, 9),
            {
                "Obra": "VIVENDA",
                "Pérdida": "0,2",
                "Gasóleo": "6",
                "Electricidad": "40",
                "Residuos": "100",
                "Volumen": "3,6",
            },
        )


def close_the_month(week, mill):
    with week.job("Share the month's bill"):
        mill.tab("Existencias")
        mill.tap("Factura de energía")
        mill.fill({"Electricidad": "2316"})
        mill.press_sign()
        # 2,316 kWh by 30.9 m³ sawn and 23.5 m³ dried.
        expect(mill.page.locator(".shares td:last-child")).to_have_text(["1315,5 kWh", "1000,5 kWh"])
        assert_accessible(mill.page)
        mill.picture("bill")
        mill.sign()
        mill.settle()
    with week.job("A count that finds more"):
        open_lot(mill, "VIGA-1")
        mill.tap("Recuento")
        mill.fill({"Volumen contado": "0,465"})
        mill.picture("count")
        mill.sign()
        mill.settle()
    with week.job("Find an emptied lot"):
        mill.tab("Existencias")
        mill.picture("stock")
        mill.search("mónte-1-101")
        expect(mill.page.locator("a.item")).to_have_text([re.compile("MONTE-1-101.*Agotado")])
        mill.picture("search")


def test_a_mills_week(week, cerna, capsys):
    forester, mill, builder = set_up(week)
    week.begin_day(0)
    fell(week, forester)
    haul_steres(week, forester)
    week.begin_day(1)
    haul_by_weight(week, forester)
    fill_yard(week, mill)
    week.begin_day(2)
    saw_dry_and_pack(week, mill)
    week.begin_day(4)
    ship(week, mill, builder)
    week.begin_day(5)
    install(week, builder)
    week.begin_day(7)
    close_the_month(week, mill)
    with capsys.disabled():
        print(f"\n{week.tally.table()}")

    jobs = week.tally.jobs
    assert jobs["A repeat load, with no signal"] == Effort(taps=3, fields=2, forms=1)
    assert jobs["Get their labels"] == Effort(taps=1)
    for name in (
        "Saw into three outputs, with no signal",
        "Make 12 packs",
        "Load 8 packs",
        "Confirm them on arrival",
        "Return one",
        "Share the month's bill",
    ):
        assert jobs[name].forms == 1
    for figures in expected("mill-day")["projects"]:
        found = cerna.json("credits", figures["project"])
        assert {name: found[name] for name in figures} == figures
