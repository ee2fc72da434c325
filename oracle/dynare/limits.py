"""The most that a model file may ask for. A file can come from anyone, so all of it is bounded."""

CHARACTERS = 1_000_000  # in a file with its includes, and again once its macros are expanded
MACRO_STEPS = 200_000
INCLUDE_DEPTH = 20
NESTING = 60  # of brackets, and of MATLAB's blocks
OPERATIONS = 200_000  # in the model's equations
LAG = 200
VARIABLES = 600  # with one more for each period of a longer lead or lag
PERIODS = 10_000
PATH_ENTRIES = 500_000  # periods times variables, and times shocks for responses
SECOND_ORDER_TERMS = 2_000_000
VARIANCE = 1e100
MATLAB_STEPS = 50_000
ARRAY_ENTRIES = 1_000_000
ENTRIES_IN_ALL = 30_000_000  # of the arrays that MATLAB lines make, or that one solution takes
FIGURES = 3_000_000  # of all runs together
RUNS = 200
SECONDS = 60  # of processor time
