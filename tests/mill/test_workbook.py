"""A mill's bills, closed fellings, by-products and gains in the verifier's workbook."""

from tests.carbon.test_workbook import column, formulas, line, recalculated, verdicts, workbook  # noqa: F401
from tests.mill.test_mill_day import EXPECTED, SHEET, rows_of


def test_it_recalculates_to_the_ledgers_figures(world, recalculated):  # noqa: F811
    *day, bill = rows_of(SHEET)
    world.add(day)
    provisional = formulas(workbook(world))
    world.add([bill])
    billed = formulas(workbook(world))
    count = {"type": "gain", "date": "2025-04-22", "lot": "PAQ-10", "volume_m3": "0.03", "reason": "Count"}
    sent = {"type": "delivery", "date": "2025-04-23", "lot": "PAQ-10", "distance_km": 66}
    built = day[-2] | {"date": "2025-04-24", "lots": "PAQ-10", "volume_m3": "1.85", "lost_m3": "0.1"}
    world.add([{"type": "felling_end", "date": "2025-04-21", "lot": "MONTE-1"}, count, sent, built])
    provisional, billed, closed = recalculated(provisional, billed, formulas(workbook(world)))

    assert [round(cell.value, 3) for cell in column(provisional, "Energy", "Amount")] == [80 * 30.9, 80 * 23.5]
    assert [round(cell.value, 3) for cell in column(billed, "Energy", "Amount")] == [1315.522, 1000.478]
    assert f"{line(billed, 'Net'):.3f}" == EXPECTED[0]["net_t"]
    assert column(closed, "Harvests", "Volume")[0].value == 41.416
    assert verdicts(provisional) == verdicts(billed) == verdicts(closed) == {"yes"}
