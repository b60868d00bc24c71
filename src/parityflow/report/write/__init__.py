"""The writers of the HTML report, the workbook, the CSV files and the terminal summary."""
