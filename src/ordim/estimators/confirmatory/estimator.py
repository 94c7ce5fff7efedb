"""A confirmatory model, fitted by the fast-mixing sampler."""

from typing import Any

import numpy as np

from ordim.estimators.confirmatory.chain import drawn_values, new_chain
from ordim.estimators.confirmatory.estimate import doubts, estimate_fields
from ordim.estimators.confirmatory.search import slab_log_odds, suggest
from ordim.estimators.confirmatory.start import better_mode, starting_values
from ordim.estimators.fast import plan
from ordim.estimators.mcmc.chains import Progress, Runner, Schedule, one_blas_thread
from ordim.estimators.mcmc.convergence import Standard, run_to_convergence, standard_of
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.model.confirmatory.identification import undetermined
from ordim.model.confirmatory.model import FOUND, PAIR, SHRUNK, Model
from ordim.model.confirmatory.specification import pinned_items, specify
from ordim.model.confirmatory.syntax import Statement, from_key, parse, unparse
from ordim.model.estimate import Estimate
from ordim.model.responses import Responses

SEARCH = Schedule(iterations=400, burn_in=100, thin=1, chains=1)  # before each round
ROUNDS = 3
# A rare answer or a weak group factor slows the chains, so small data get a larger budget.
MOST_ITERATIONS, MOST_ANSWERS = 64_100, 2 * 10**9
SEVERAL_MODES = (
    "The model has more than one solution. This is the likeliest that was found, and another "
    "program may give another. See which items each factor rests on before you name it."
)


def confirmatory(
    responses: Responses,
    *,
    model: str | None = None,
    orthogonal: bool = False,
    cross_loadings: bool = False,
    local_dependence: bool = False,
    seed: int | None = None,
    iterations: int | None = None,
    burn_in: int | None = None,
    thin: int = 1,
    chains: int = 2,
    max_iterations: int | None = None,
    convergence: str = "strict",
    threads: int = 1,
    progress: Progress | None = None,
) -> Estimate:
    """Fit a model that says which items load on which traits.

    Args:
        responses: The answers, to the model's items only.
        model: In lavaan's syntax: `=~` for a trait's items or lower traits, `~~` for a correlation
            of two traits or of two items' residuals, and `0.5*` before a name for a fixed,
            standardized value. By default all items load on one trait. In a study's config, `truth`
            gives the generator's own traits.
        orthogonal: Traits are uncorrelated unless the model says otherwise, as in a bifactor model.
        cross_loadings: The loadings that the model leaves out are small, with a prior SD near 0.1,
            and not 0 (Muthén and Asparouhov, 2012).
        local_dependence: Search for pairs of items whose residuals correlate, and add them.
        seed: The same seed gives the same result. None gives a new one each time.
        iterations: Sweeps in each chain, burn-in included. By default the chains run until they
            converge.
        burn_in: Sweeps to discard. By default a third of `iterations`, or 100 without it.
        thin: Keep one in this many sweeps after the burn-in. Chains that grow long thin further.
        chains: Independent chains, whose draws are pooled.
        max_iterations: The most sweeps in a chain that runs until it converges. By default 64,100,
            or fewer for large data. It has no effect if `iterations` is given.
        convergence: "strict" asks for an R-hat of at most 1.01 and an effective sample size of at
            least 400, of every standardized parameter. "quick", for studies, asks for 1.05 and 50.
        threads: The most threads to use in this fit. It has no effect on the result.
        progress: Called as `progress(done, total)`, in sweeps over all chains.

    Returns:
        An `Estimate` like that of `fast`, with a dimension for each trait, and `structure`. Its
        `draws` add "parameters", with a column for each term.

    Raises:
        ValueError: If the model cannot be read, is not identified, or leaves out an item. If a
            setting is out of range, or there are no more respondents than traits.

    Examples:
        >>> import ordim
        >>> from ordim.methods import estimator
        >>> data = ordim.simulate(n=500, q=6, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> model = "calm =~ I1 + I2 + I3; warm =~ I4 + I5 + I6"
        >>> estimate = estimator("confirmatory")(data.responses, model=model, seed=1)
        >>> estimate.structure["names"].tolist()
        ['calm', 'warm']
    """
    switches = {
        "orthogonal": orthogonal,
        "cross_loadings": cross_loadings,
        "local_dependence": local_dependence,
    }
    for name, value in switches.items():
        if not isinstance(value, bool | np.bool_):
            raise ValueError(f"{name} must be True or False, not {value!r}.")
    if model is None:
        model = from_key((item, "F1", 1) for item in responses.items)
    if not isinstance(model, str):
        raise ValueError("model must be text, such as 'F1 =~ a + b + c'.")
    standard = standard_of(convergence)
    schedule, limit = plan(responses, iterations, burn_in, thin, chains, max_iterations)
    if iterations is None and max_iterations is None:
        limit = max(limit, min(MOST_ITERATIONS, MOST_ANSWERS // max(responses.codes.size, 1)))
    specified, statements = specify(parse(model), responses.items, orthogonal, cross_loadings)
    if len(responses) <= len(specified.traits):
        raise ValueError("A model needs more respondents than traits.")
    runner = Runner(responses, seed, threads, progress)
    with one_blas_thread():
        spectrum, cautions = Spectrum(responses), list[str]()
        if local_dependence:
            barred = {frozenset((each.lhs, each.rhs)) for each in statements}
            specified, cautions = _with_found_pairs(specified, barred, spectrum, runner)
        verdict, values, cuts = _sample(specified, spectrum, runner, schedule, limit, standard)
        added = np.flatnonzero(specified.statuses == FOUND)
        found = [Statement(0, *specified.label(t)) for t in added]
        fields = estimate_fields(specified, values, cuts, responses, unparse(statements + found))
    verdict["warnings"] = (*cautions, *doubts(specified, fields["structure"]), *verdict["warnings"])
    return Estimate(**fields, **verdict)


def _sample(
    model: Model,
    spectrum: Spectrum,
    runner: Runner,
    schedule: Schedule,
    limit: int,
    standard: Standard,
) -> tuple[dict[str, Any], np.ndarray, np.ndarray]:
    start, count = starting_values(model, spectrum), schedule.chains
    better = better_mode(model, start, spectrum)
    start = start if better is None else better
    chains = [new_chain(model, start, spectrum, runner, count) for _ in range(count)]

    def watched() -> np.ndarray:
        values, cuts = drawn_values(model, chains)
        return np.dstack([values[..., model.places >= 0], cuts[:, :, ~np.isnan(cuts[0, 0])]])

    verdict = run_to_convergence(chains, watched, runner, schedule, limit, standard)
    if better is not None:
        verdict["warnings"] = (SEVERAL_MODES, *verdict["warnings"])
    return verdict, *drawn_values(model, chains)


def _with_found_pairs(
    model: Model, barred: set[frozenset[str]], spectrum: Spectrum, runner: Runner
) -> tuple[Model, list[str]]:
    """Fit briefly, drop the found pairs that the draws do not bear out, and add those suggested."""
    pinned, most, q = pinned_items(model), len(model.items) // 2, len(model.items)
    for rounds_left in range(ROUNDS, -1, -1):
        chain = new_chain(model, starting_values(model, spectrum), spectrum, runner, 1)
        runner.run([chain], SEARCH.burn_in, SEARCH.iterations - SEARCH.burn_in, SEARCH.thin)
        values = drawn_values(model, [chain])[0][0].astype(float)
        theta, drawn = model.theta(values.mean(axis=0)), values / model.units(values)
        wanted = suggest(model, theta, spectrum).terms if rounds_left else ()
        found = model.statuses == FOUND
        odds = slab_log_odds(
            drawn.mean(axis=0), drawn.var(axis=0), max(found.sum() - 1, 0), q * (q - 1) // 2, q
        )
        weak = found & (odds < 0)
        barred = barred | {frozenset(model.label(t)[::2]) for t in np.flatnonzero(weak)}
        before = model = model.only(~weak)
        for term in wanted:
            wider = model.plus(term[None])
            one, _, other = wider.label(-1)
            if term[0] != PAIR or {one, other} in barred or pinned & set(term[1:3]):
                continue
            if np.sum(model.statuses == FOUND) == most:
                return model, [
                    f"The search for local dependence stopped at {most} pairs, and the answers ask "
                    "for more. The model probably lacks a trait: compare an exploratory fit."
                ]
            if not undetermined(wider.only(wider.statuses != SHRUNK)).any():
                model = wider
        if model is before:
            break
    return model, []
