"""What an auditor starts from: the audit workbook, the folder's index, and labelled microdata."""
