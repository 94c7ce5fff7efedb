from ordim import Estimate, simulate


def failing(responses, *, seed):
    return Estimate(1 // (seed % 2))


def square(*, seed, side):
    return simulate(5 * side, side, 1, seed=seed)


def surplus(estimate, dataset):
    return estimate.n_dimensions - dataset.n_dimensions
