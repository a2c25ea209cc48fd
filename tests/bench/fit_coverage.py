"""How often the 95% bounds of a Weibull fit hold the true shape and B10, by number of failures.

python tests/bench/fit_coverage.py [TRIALS]
"""

import math
import sys

import numpy as np

from relang.physics import life_fit
from relang.physics.life_data import LifeData

SCORE = math.log(-math.log(0.9))


def main(trials="1000"):
    random = np.random.default_rng(1)
    print("units  failures   shape     B10")
    for units, failures in ((24, 3), (24, 6), (20, 10), (30, 30)):
        covered = np.zeros(2)
        for _ in range(int(trials)):
            lives = np.sort(random.exponential(1, units))
            end = lives[failures - 1]
            upper = np.where(lives > end, math.inf, lives)
            data = LifeData.of(np.minimum(lives, end), upper, np.ones(units))
            fit = life_fit.fit_law(data, "weibull")
            width = life_fit.width_bounds(data, fit, 0, 0.95)
            life = life_fit.life_bounds(data, fit, 0, SCORE, 0.95)
            covered += [width.low < 1 < width.high, life.low < math.exp(SCORE) < life.high]
        shape, b10 = covered / int(trials)
        print(f"{units:5} {failures:9} {shape:7.1%} {b10:7.1%}")


if __name__ == "__main__":
    main(*sys.argv[1:])
