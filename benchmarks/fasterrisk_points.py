"""fasterrisk's points for the conditions in one .npz file, written to standard output.

It runs in an environment of its own, since fasterrisk pins libraries older than ours and needs them.
"""

import json
import sys

import numpy as np
from fasterrisk.fasterrisk import RiskScoreOptimizer

if __name__ == "__main__":
    given = np.load(sys.argv[1])
    optimizer = RiskScoreOptimizer(given["X"], 2.0 * given["y"] - 1, int(given["k"]))
    optimizer.optimize()
    print(json.dumps(optimizer.get_models(0)[2].tolist()))
