"""Factor sets as data; formulas and credit arithmetic as plain functions."""
