"""Repair data: fleets whose units fail, are mended and go on."""
