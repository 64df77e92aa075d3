"""Live route re-optimisation for refrigerated delivery fleets."""
