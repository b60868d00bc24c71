"""Files to raw tables. Knows formats, not demography."""
