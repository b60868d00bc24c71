"""Simulated surveys with known true fertility."""
