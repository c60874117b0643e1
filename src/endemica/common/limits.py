"""Sizes past which input is refused, all far above real use. docs/limits.md lists them."""

MEGABYTE = 1_000_000

TABLE_BYTES = 100 * MEGABYTE
UNPACKED_BYTES = 200 * MEGABYTE
TABLE_CELLS = 25_000_000
SHEET_CELLS = 10_000_000
TABLE_COLUMNS = 40_000
# Different texts in one table.
TABLE_WORDS = 3_000_000
# Areas × periods, gaps included.
SERIES_VALUES = 5_000_000
# Doctors seen by one patient.
CONTACTS = 100
DEFINITION_BYTES = 5 * MEGABYTE
# Of tables and lists within one another, in a model or study file.
KEY_DEPTH = 50

EXPRESSION_LENGTH = 20_000
EXPRESSION_DEPTH = 60
STATES = 5_000
MODEL_TERMS = 600_000

TIMES = 1_000_000
# Of a chain, or of the solver through a wave in time.
STEPS = 10_000_000
JUMPS = 100_000
# Rounds worked out on top of one another, in one programme.
MEETINGS = 1_000_000
# Runs × times × recorded names, at 8 bytes each.
RESULT_VALUES = 100_000_000

# With chance: the runs asked for, the events in one of them, and the count in one compartment.
RUNS = 10_000_000
EVENTS = 100_000_000
PEOPLE = 1e15

TIMETABLES = 200
# A formula in more inputs is not short, and the search for its terms is slow.
SURFACE_INPUTS = 12
