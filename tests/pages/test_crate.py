from playwright.sync_api import expect

from tests.support.browser import assert_accessible


def test_the_form_calculates_draws_and_explains_its_errors(new_page, server):
    page = new_page(locale="gl-ES")
    page.goto(f"{server}/crate")
    page.get_by_label("Longo").fill("500")
    page.get_by_label("Ancho").fill("250,0")
    page.get_by_label("Fondo").select_option("mdf")
    page.get_by_role("button", name="Calcular").click()
    # 0.5 × 0.25 × 0.003 m³ × 581.357 kg/m³
    expect(page.get_by_role("row", name="Fondo")).to_contain_text("218,0")
    expect(page.get_by_role("img", name="500 × 250 × 170")).to_be_visible()
    assert_accessible(page)

    page.get_by_label("Distancia").fill("1.250")
    page.get_by_label("Altura do taco").fill('"><b>x')
    page.get_by_role("button", name="Calcular").click()
    expect(page.locator("[aria-invalid]")).to_have_count(2)
    expect(page.get_by_label("Altura do taco")).to_have_value('"><b>x')
    assert_accessible(page)
