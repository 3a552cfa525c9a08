"""Limits well above real use. Past one, a request is refused before any work is done."""

PRESET_BYTES = 1 << 20
DATA_BYTES = 64 << 20  # Touchstone files
NESTING = 20  # named sections inside named sections
ELEMENTS = 2_000  # in one section, with every repeat expanded
LISTED_ELEMENTS = 20_000  # in a whole cascade that is listed, drawn, exported or perturbed
ELECTRICAL_LENGTH = 100_000.0  # degrees of line in one section at the highest frequency
BETA = 90_000.0  # degrees: 1,000 times f0
RANGES = 100  # bands, or entries of reject
COUNT = 10**9
LOSSY_SAFE_COUNT = 10**6  # how far the safe count of a lossy cell is searched
COUNTS = 10_000  # rows of one cascade survey
STUDY = 100_000  # rows of analyze --over
ROWS = 10**8  # streamed as CSV or JSON
POINTS = 10**6  # held in memory: plots, Touchstone files, the microstrip model
TABLE_ROWS = 1_000  # rendered for reading
VARIABLES = 60  # of one optimisation
TRIALS = 10**7
TRIAL_WORK = 2 * 10**10  # trials × elements × frequencies
SOLVED_ELEMENTS = 200  # in a whole cascade, for the field solver
SOLVED_CELLS = 20_000_000  # about 2 GB for each of its runs
SOLVER_WORK = 10**12  # cells × time steps: about an hour on one core
