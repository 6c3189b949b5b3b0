"""The first sheet: from the installations to credits (§4.3 to §4.6), beside the ledger's own figures."""

from collections.abc import Sequence
from decimal import Decimal

from cerna.ledger.carbon.credits import Balance
from cerna.ledger.reports.workbook.chain import ONE
from cerna.ledger.reports.workbook.expressions import (
    Expression,
    constant,
    largest,
    rounded,
    total,
    total_where,
    when,
    whole_part,
)
from cerna.ledger.reports.workbook.factors import Factors
from cerna.ledger.reports.workbook.installations import agreement
from cerna.ledger.reports.workbook.tables import Sheet, Table

NO_LEVEL = "–"
# Rounding to this many places first keeps a float's last digit from tipping a tie, a half or a whole credit.
_NOISE_PLACES = 7
_LINE_HEIGHT, _CHARACTERS_A_LINE = 15, 95


def _half_even(kilograms: Expression) -> Expression:
    is_half = (kilograms - whole_part(kilograms)).equals(0.5)
    return when(is_half, rounded(kilograms / 2, 0) * 2, rounded(kilograms, 0))


def fill_summary(
    sheet: Sheet, about: Sequence[tuple[str, str]], installations: Table, factors: Factors, balance: Balance
) -> None:
    words, worksheet = sheet.book.words, sheet.worksheet
    worksheet.set_portrait()
    worksheet.hide_gridlines(2)
    worksheet.set_column(0, 0, 46)
    worksheet.set_column(1, 3, 17)
    sheet.put(0, 0, words["title"], "title")
    for row, (key, value) in enumerate(about, 2):
        sheet.put(row, 0, words[f"about.{key}"], "label")
        sheet.put(row, 1, value, "label")
    row = len(about) + 3
    for column, key in enumerate(("figure", "here", "ledger", "agrees")):
        sheet.put(row, column, words[f"column.{key}"], "heading")

    def line(label: str, figure: Expression, ledgers: Decimal | int | str | None, style: str = "figure") -> Expression:
        nonlocal row
        row += 1
        sheet.put(row, 0, label, "label")
        cell = sheet.put(row, 1, figure, style)
        if ledgers is not None:
            sheet.put(row, 3, agreement(words, cell, sheet.put(row, 2, ledgers, style)), "verdict")
        return cell

    stored_t = line(words["line.stored"], total(installations.span("stored_t")), balance.stored_t)
    emissions_t = line(words["line.emissions"], total(installations.span("emissions_t")), balance.emissions_t)
    kilograms = line(words["line.kilograms"], rounded(largest(0, stored_t - emissions_t) * 1000, _NOISE_PLACES), None)
    net_t = line(words["line.net"], _half_even(kilograms) / 1000, balance.net_t)
    levels, counted = installations.span("level"), installations.span("counted_m3")
    volumes = {
        level: line(
            words["line.volume"].format(level=level),
            rounded(total_where(levels, level, counted), _NOISE_PLACES),
            balance.volume_by_level_m3.get(level, 0),
        )
        for level in "ABCD"
    }
    most, chosen = largest(*volumes.values()), constant("A")
    for name in "BCD":  # the worst level is asked first, so a tie goes to it
        chosen = when(volumes[name].equals(most), name, chosen)
    level = line(words["line.level"], when(most.equals(0), NO_LEVEL, chosen), balance.level or NO_LEVEL)
    factor = when(level.equals(NO_LEVEL), 0, factors.chosen("uncertainty", level))
    certain_t = net_t * (ONE - line(words["line.uncertainty"], factor, balance.uncertainty))
    line(words["line.pool"], certain_t * factors["guarantee_pool"], balance.pool_t)
    credits = whole_part(rounded(certain_t * (ONE - factors["guarantee_pool"]), _NOISE_PLACES))
    line(words["line.credits"], credits, balance.credits, "result")

    for place, key in enumerate(("inputs", "blanks", "taken", "trust"), row + 2):
        paragraph = words[f"guide.{key}"]
        worksheet.set_row(place, _LINE_HEIGHT * (len(paragraph) // _CHARACTERS_A_LINE + 1.5))
        worksheet.merge_range(place, 0, place, 3, paragraph, sheet.book.styles["paragraph"])
