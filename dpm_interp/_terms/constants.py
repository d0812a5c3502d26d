"""Every number that steers the search, with its reason."""

# Prices, in the units of a squared z-score. Each is about what its choices would gain from noise alone.
TERM_PRICE = 2.0  # Akaike's: below this, a coefficient costs more held-out error than it saves.
CURVE_PRICE = 2.0  # A log, a root or a presence is one more try at the same column.
HINGE_PRICE = 5.0  # Neighbouring knots fit much alike, so they are only a few tries.
STEP_PRICE = 6.0  # Neighbouring steps differ more.
LEVEL_PRICE = 1.5  # For each level that is merged with another.
PRODUCT_PRICE = 6.0  # Any two of the equation's columns could have been paired.
COLUMN_PRICE = 3.0  # On top of 2·log(columns), the best that so many columns of noise reach.
# A column that bears on the outcome by itself, at this false discovery rate, has paid its price.
DISCOVERY_RATE = 0.05
# The teacher's rows damp the noise, so in choosing between equations of one size the prices count for less.
PRICE_SHARE = 0.5
# Between terms that fit alike, the one on a column already in the equation is easier to read.
NEW_COLUMN_PRICE = 1.0

# The teacher's rows.
TEACHER_SHARE = 0.7  # Of all the weight, at most.
N_NEIGHBOURS = 12  # Near enough that a made-up row could be real.
MADE_UP_ROWS, MAX_COPIES = 2_500, 8  # More cost time, and add no accuracy.

# Candidates.
N_KNOTS = 16
COARSE_EVERY = 4  # Products start from every fourth knot, and are refined once they are in the equation.
MIN_SUPPORT = 8  # The real rows that a term must touch, and leave: fewer say nothing of new rows.
SKEW, SPAN = 0.5, 4  # A log or a root differs from a column that is this skewed, or spans this ratio.
MAX_MERGED = 5  # A longer list of levels is not read.
MARGIN = 0.1  # Lines go on for this share of the training range, as new rows often fall just outside it.

# Coefficients.
MIN_NOVELTY = 0.02  # The share of a term's variance that the others must leave, or coefficients would cancel.
SEARCH_RIDGE = 1e-3  # Of equations that fit alike, this picks the one with the smallest coefficients.
RIDGE = 1.0  # A prior on standardised coefficients, worth one row, which keeps log-odds finite.

# Bounds on the cost.
MAX_ROWS, MAX_CELLS = 10_000, 10_000_000
MAX_COLUMNS = 36  # That get shapes. An equation of a dozen terms uses far fewer.
MAX_PLAIN = 200  # That stand beside additions.
MAX_REFERENCE_ROWS = 1_000  # Among which neighbours are sought.
N_ROUNDS = 4  # Each proposes candidates from the equation so far, and lengthens it.
SPARE_TERMS = 4  # Growing past the size and pruning back finds terms that only work together.
N_PARENTS, N_PRODUCTS = 48, 250
WIDE=2
SHORTLIST, PER_SOURCE = 120, 6
N_RATIO_TAXA = 12
MIN_CURVATURE = 0.05  # Of the mean: a confident mistake must not get an endless working response.
GATE = 1.0
FAR_SHARE=0.25
INFL=.5
DECAY=0.
LEEWAY=1
SEARCH_LEEWAY=4
FAR_BORROW=0.25
