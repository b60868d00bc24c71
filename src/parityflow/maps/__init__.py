"""Maps: tiles for the NFHS rounds, and outlines from the user's own boundary files."""
