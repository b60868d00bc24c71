"""Estimates to tables, workbook, figures and HTML."""
