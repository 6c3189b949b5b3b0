"""Labels and documents."""
