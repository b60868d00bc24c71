"""What methods are made of: sheets, totals, the jackknife, life tables, chains and flags."""
