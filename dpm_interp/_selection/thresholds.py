"""The numbers that steer the search for a transect, each with its reason."""

# One split of few rows says little, so they get two repeats of search folds. Many rows get two single folds.
FEW_ROWS, MANY_ROWS = 1000, 5000
# Repeats average away the luck of a split. Together they hold out about this many rows, at most ten times.
ROWS_TO_HOLD_OUT, MOST_REPEATS = 20_000, 10
# Up to this many cells, the paper's ten rounds are quick enough to take every repeat.
FEW_CELLS = 60_000
# Repeats stop once their luck is below this share of a score's margin, which it would widen by 3%.
# On so many rows, one is enough.
SETTLED, ONE_REPEAT_ROWS = 0.25, 2000
# Settings that suit this many rows suit more, and the search costs no more beyond them.
MOST_SEARCH_ROWS = 60_000

# Penalties on f's own path: about eight for each power of ten.
N_PATH = 25
# Past this multiple of the constant's loss, f only gets wilder, and slower to fit.
HOPELESS = 3
# An f that is past its best, with terms for this share of its rows, is on its way to interpolating them.
CROWDED = 0.5
# The coarse grid's points for λf and at most for λg: on full search folds, and on two single ones.
COARSE_GRID, COARSE_GRID_OF_MANY_ROWS = (5, 8), (3, 4)
# Beyond FEW_CELLS, only this share of the grid goes on after the heats.
GRID_FINALISTS = 0.2

# Tuning's two λg, as shares of its range in logs. A light one suits a clear signal, and a heavy one noise.
TRIAL_PENALTIES = (0.2, 0.55)
# Every trial runs on this share of the search folds. A few brief ones go on, and the best long one unless it
# is so far behind.
HEAT_SHARE, N_BRIEF_FINALISTS, FAR_BEHIND = 0.3, 2, 0.03
# Long trees are too dear for the coarse grid. They try their trial's λg, and this multiple either way.
NEARBY = 6
# Dearer trees must add this much R² to be worth their time.
WORTH_THE_TIME = 0.002
# Rows × columns × the paper's ten rounds, summed over a task's cells: some ten seconds of work.
TASK_SIZE = 6e7
