"""Whose names and codes does the file use?"""
