"""Every number that steers the search, with its reason."""

# False discovery rates, from which the penalties for a column and for a pair follow.
FIRST_RATE = 0.025  # The first column claims that there is a signal at all.
COLUMN_RATE = 0.15  # A further one need only be likely to help.
PAIR_RATE = 0.015  # The first pair claims that the effects do not just add up.
FURTHER_PAIR_RATE = 0.045  # Added for each pair that has proved real.
OUTSIDER_ODDS = 5  # Against a pair with a column that does nothing alone.

# Penalties, in the units of a squared z-score. Each is about what its choices would gain from noise alone.
LEAST_PENALTY = 2.0  # Akaike's: a coefficient that gains less makes predictions worse.
PIECE = 2.5  # For each piece of a curve after its first.
LOG = 1.0  # One more try at the same column.
HINGE = 2.0  # Neighbouring knots fit much alike, so they are only a few tries.
STEP = 12.0  # Neighbouring steps differ more, and a curve with needless jumps is hard to read.
DOUBT = 1.5  # Those three are raised by this share until some column has proved curved, and then by less.
TURN = 8.0  # For each change of direction. Real curves have few, noise has many, and each is hard to read.
TABLE_CREDIT = 1.5  # A marginal likelihood has already paid for its coefficients, which a z² has not.
LINK = 12.0  # A link changes how every column is read.
# The noise counts as at least this share of the null deviance, so that a large table collects no trifles.
LEAST_NOISE = 1e-4
# The precision of a standardised coefficient: on a log scale, and in a numeric outcome's standard deviations.
LOG_PRIOR, NUMERIC_PRIOR = 1.5, 10.0

# What a reader can take in.
MAX_PIECES = 4
MAX_LEVELS = 60  # The rarer levels share the reference's value.
MAX_MEMBERS = 30  # Of the index.
MAX_MERGED = 5  # Levels in one term.
USUAL_SIZE = 12  # In columns or in terms.

# Shapes.
N_KNOTS = 16
MIN_SUPPORT = 8  # The rows that a piece must touch, and leave: fewer say nothing of new rows.
# The share of a piece's variance that the others must leave, or coefficients would cancel.
MIN_NOVELTY = 0.005
SKEW, SPAN = 0.5, 4  # A log differs from a column that is this skewed, or spans this ratio.
AT_THE_FLOOR = 0.05  # With this share of the outcomes at their minimum, that is the floor.
WIDE = 0.2  # With more columns than this share of the rows, small effects cannot prove themselves one by one.

# Bounds on the cost.
MAX_ROWS, MAX_CELLS = 10_000, 10_000_000  # On which the terms are chosen.
MORE_ROWS = 10  # Their coefficients come from up to this many times as many.
SHORTLIST, LONG_LIST = 6, 36  # The columns whose shapes are tried at each step, and before giving up.
SPARE_COLUMNS = 2  # Growing past the size and pruning back lets a later column replace an earlier one.
N_PRODUCTS = 80  # That get an exact score test.
