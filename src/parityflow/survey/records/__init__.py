"""From the file's rows to tables of women and births."""
