"""Plans and prices a day from the depot, with no daemon."""
