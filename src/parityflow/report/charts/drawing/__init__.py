"""Figures are laid out once, as plain shapes, and then painted as SVG or PNG.

A report holds a thousand figures, and matplotlib's axes would take a tenth of a second for each.
"""
