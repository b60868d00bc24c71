"""The report page's light SVG of a chart.

A report holds hundreds of charts, and matplotlib would take a tenth of a second for each.
"""
