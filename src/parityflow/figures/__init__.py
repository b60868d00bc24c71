"""Charts and maps as matplotlib figures: drawn on any axes, or saved as files."""
