"""The period observed, which every figure in years rests on. See docs/time.md.

- `record.py` has the type, `Period`, and `units.py` the calendar's arithmetic.
- `observe.py` tells the kind of record from the dates, with the help of `blocks.py` (one value a
  year or a month) and `regular.py` (evenly spaced values, their gaps and their season).
- `doubts.py` has the warnings, for dates that can be read in two ways.
"""
