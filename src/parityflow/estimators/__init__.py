"""Totals to estimates. No files and no DHS names."""
