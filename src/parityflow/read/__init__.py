"""Reading columns from data files. This package knows file formats, and no demography."""
