"""Pairing a survey's places with a layer's features.

A figure in the wrong place is worse than no map, so a doubtful pair is left unmatched.
"""
