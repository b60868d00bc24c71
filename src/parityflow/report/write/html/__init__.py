"""report.html: its page, its markup and its templates."""
