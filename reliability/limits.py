"""Limits on input. Each is far above real use; input past one is refused at once."""

STUDY_BYTES = 30_000_000
TABLE_BYTES = 20_000_000
TRANSITIONS_BYTES = 1_000_000_000
TABLE_CELLS = 100_000
EXPRESSION_CHARACTERS = 100_000
NESTING = 200
EXPONENT = 1000
DIGITS = 100
DEGREE = 20_000  # of an expression multiplied out; a number counts by its digits
SUM_TERMS = 10_000
STATES = 2_000_000
SWEEP_POINTS = 10_000_000
