"""A trip from its loading to its return, whether a driver reports it or GPS shows it."""
