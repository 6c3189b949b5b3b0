"""The verifier's workbook: Annex III in live spreadsheet formulas, written apart from the replay's."""
