"""A run's finished results, indexed for the tables and charts. Small samples are hidden here."""
