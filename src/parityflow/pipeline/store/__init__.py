"""The files of a results folder: their names, and how they are written and read back."""
