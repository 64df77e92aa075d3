"""Decides which trips leave and which wait, by planning the known orders together with likely ones."""
