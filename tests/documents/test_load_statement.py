from tests.support.rows import chain, delivery, drying, harvest, transport


def test_one_statement_covers_the_lots_on_a_delivery_note(world, report, cerna, tmp_path, server):
    for lot, fuel_l in (("A", 1000), ("B", 2000)):
        world.add(chain(lot, harvest={"fuel_l": fuel_l}, delivery=None, installation=None))
    sent = [delivery("A1", "A:30", ref="N-1", to="installer"), delivery("B1", "B:10", ref="N-1", to="installer")]
    world.add([*sent, delivery("A2", "A:5", ref="N-2", to="installer")])
    whole = report("bis", "B1", "--whole-load", "--as", "all", "--server", server)
    whole.says("A1 … B1", "Volume delivered 40 m³", "delivery note N-1", "Diesel used L/m³ 12.50", "site km 100.00")
    assert "A2 (" not in whole.text
    report("bis", "B1").says("Volume delivered 10 m³", "Diesel used L/m³ 20.00")
    asked = ("report", "bis", world.batch("B1")["code"], "--whole-load", "--out", tmp_path / "no.pdf")
    assert "sender, haulier or receiver" in cerna.refused(*asked, "--as", "buyer")


def test_a_statement_on_pending_energy_says_that_it_is_provisional(world, report):
    world.add([harvest("P", fuel_l="pending"), transport("P"), drying("P", heat_mj="pending"), delivery("P")])
    said = report("bis", "P")
    said.says("Provisional figures", "Diesel used L/m³ 15.00")
    assert "kWh/m³ 0.00" not in said.text
