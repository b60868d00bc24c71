"""Whose names and codes does the file use? Everything above this package sees only DHS's.

`reading.read_records` is the entry. `dhs`, `mics` and `ipums` each describe one producer as a
`layout.Layout`, and a new producer needs one such module and a line in `recognise`.
"""
