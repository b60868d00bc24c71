"""Women and births to totals by cluster."""
