"""Raw codes to women and births; checks, cases and groups."""
