"""Every number that steers the search, with its reason."""

# Prices, in the units of a squared z-score. Each is about what its choices would gain from noise alone.
TERM_PRICE = 3.5  # Above Akaike's 2, since even a column that is already in use is one of several tried.
CURVE_PRICE = 2.0  # A log, a root or a presence is one more try at the same column.
HINGE_PRICE = 5.0  # Neighbouring knots fit much alike, so they are only a few tries.
STEP_PRICE = 6.0  # Neighbouring steps differ more.
LEVEL_PRICE = 1.0  # For each level that is merged with another.
PRODUCT_PRICE = 6.0  # Any two of the equation's columns could have been paired.
FIRST_BEND_PRICE = 5.0  # Any column could have bent. Once one has, the outcome is known to be no line.
COLUMN_PRICE = 3.0  # On top of 2·log(columns), the best that so many columns of noise reach.
# A column that bears on the outcome by itself, at this false discovery rate, has paid its price.
DISCOVERY_RATE = 0.01
# The teacher's rows damp the noise, so in choosing between equations of one size the prices count for less.
PRICE_SHARE = 0.4
# Between terms that fit alike, the one on a column already in the equation is easier to read.
NEW_COLUMN_PRICE = 1.0
# With more columns than this share of the rows, a teacher whose held-out z is clear lifts the prices.
WIDE, CLEAR_Z = 0.5, 1.5

# The teacher. Three members see each row twice between them, which is about as good as one that sees all.
N_MEMBERS, N_PENALTIES = 3, 10
TREES = 4, 200, 0.15  # Depth, the most rounds, and the learning rate.
# Varied trees average out noise. On a wide table, as in a random forest, a split sees about √p columns.
ROW_SHARE, COLUMN_SHARE, COLUMNS_BY_ROOT = 0.7, 0.5, 1.5
TREE_PENALTY, STEP = 5, 10  # Rows' worth of shrinkage in each leaf, and the trees between checks.
# Shares of the trees, of the lasso with its trees, and of the lasso.
MIXES = (
    (1, 0, 0),
    (0, 1, 0),
    (0, 0, 1),
    (0.5, 0.5, 0),
    (0.5, 0, 0.5),
    (0, 0.5, 0.5),
    (0.25, 0, 0.75),
    (0.75, 0, 0.25),
)

# The teacher's rows.
TEACHER_SHARE = 0.7  # Of all the weight, at most.
N_NEIGHBOURS = 12  # Near enough that a made-up row could be real.
MADE_UP_ROWS, MAX_COPIES = 2_500, 8  # More cost time, and add no accuracy.
# Some rows borrow some columns from any row, which teaches the equation not to run wild off the data.
FAR_SHARE, FAR_BORROW, NEAR_BORROW = 0.25, 0.25, 0.5
# The z² for each coefficient by which the teacher may worsen the real rows' fit: at last, and in the search.
LEEWAY, SEARCH_LEEWAY = 1, 4

# Candidates.
N_KNOTS = 16
COARSE_EVERY = 4  # Products start from every fourth knot, and are refined once they are in the equation.
MIN_SUPPORT = 8  # The real rows that a term must touch, and leave: fewer say nothing of new rows.
SKEW, SPAN = 0.5, 4  # A log or a root differs from a column that is this skewed, or spans this ratio.
MAX_MERGED = 5  # A longer list of levels is not read.
MARGIN = 0.1  # Lines go on for this share of the training range, as new rows often fall just outside it.

# Coefficients.
NEARLY_STRAIGHT = 0.6  # A bend with this r² to its column is tried as the plain column too.
MIN_NOVELTY = 0.01  # The share of a term's variance that the others must leave, or coefficients would cancel.
SEARCH_RIDGE = 2e-4  # Of equations that fit alike, this picks the one with the smallest coefficients.
RIDGE = 1.0  # A prior on standardised coefficients, worth one row, which keeps log-odds finite.
MIN_CURVATURE = 0.05  # Of the mean: a confident mistake must not get an endless working response.

# Bounds on the cost.
MAX_ROWS, MAX_CELLS = 10_000, 10_000_000
MAX_COLUMNS = 36  # That get shapes. An equation of a dozen terms uses far fewer.
MAX_PLAIN = 200  # That stand beside additions.
MAX_REFERENCE_ROWS = 1_000  # Among which neighbours are sought.
N_ROUNDS = 4  # Each proposes candidates from the equation so far, and lengthens it.
USUAL_SIZE = 12  # About as many terms as anyone reads.
SPARE_TERMS = 4  # Growing past the size and pruning back finds terms that only work together.
N_PARENTS, N_PRODUCTS = 48, 250
SHORTLIST, PER_SOURCE = (
    120,
    6,
)  # Candidates that get exact inner products, and those of one column among them.
N_RATIO_TAXA = 12  # Whose pairs are tried as log-ratios.
