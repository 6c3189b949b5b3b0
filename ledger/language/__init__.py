"""Words, numbers and dates in Galician, Spanish and English."""
