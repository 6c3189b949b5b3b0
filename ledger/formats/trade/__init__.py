"""Files that the trade already has: forest machines' reports, plots and EPDs."""
