"""Fuel, CO2 and cost of what was driven, by day, vehicle and order."""
