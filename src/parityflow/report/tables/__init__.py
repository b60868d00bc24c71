"""The functions that build tables, with one module for each topic."""
