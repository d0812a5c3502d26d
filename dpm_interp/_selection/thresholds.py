"""The numbers that steer the search for a transect, each with its reason."""

# One split of few rows says little, so they get two repeats of search folds. Many rows get two single folds.
FEW_ROWS = 1000
# Repeats average away the luck of a split. Together they hold out about this many rows, at most ten times.
ROWS_TO_HOLD_OUT, MOST_REPEATS = 20_000, 10

# Penalties on f's own path: about eight for each power of ten.
N_PATH = 25
# Past this multiple of the constant's loss, f only gets wilder, and slower to fit.
HOPELESS = 3
# The path's knee is where the loss comes within this share of its lowest. The transect starts a power of ten
# beyond it, and always some way beyond the best f, so that the best is not at the edge.
KNEE, PAST_THE_KNEE, PAST_THE_BEST = 0.005, 10, 1.5
# An f that gives back this share of the constant's loss is extrapolating from rare columns.
WILD = 0.15
# The coarse grid's points for λf and at most for λg: on full search folds, and on two single ones.
COARSE_GRID, COARSE_GRID_OF_MANY_ROWS = (5, 8), (3, 4)

# Tuning's two λg, as shares of its range in logs. A light one suits a clear signal, and a heavy one noise.
TRIAL_PENALTIES = (0.2, 0.55)
# Dearer trees must add this much R² to be worth their time.
WORTH_THE_TIME = 0.002
# Rows × columns × the paper's ten rounds, summed over a task's cells: some ten seconds of work.
TASK_SIZE = 6e7

# A gain in f's R² that is worth a loss in f + g which may be noise.
MUCH_BETTER = 0.02
