"""Parity progression ratios and total fertility from DHS and NFHS surveys."""
