"""A batch's climate-change result in the manner of the Product Environmental Footprint. It never changes credits."""
