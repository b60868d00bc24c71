"""What every method is built from: its declaration, its results and shared formulas."""
