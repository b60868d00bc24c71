"""The functions that build charts as plain data, with one module for each topic."""
