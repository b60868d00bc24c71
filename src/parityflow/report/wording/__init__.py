"""The names, sentences and cautions that readers see."""
