"""The footprint of a wooden fruit and vegetable crate, after FEDEMCO's method."""
