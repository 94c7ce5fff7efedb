"""What the paper's text says of its results, in our words, and the checks that test each."""

from operator import gt, lt

from ordim.report.studies.reproduction import checks
from ordim.report.studies.reproduction.checks import against, along, each
from ordim.report.studies.reproduction.matching import Design
from ordim.report.studies.reproduction.verdicts import Claim

TABLE_1 = [
    Claim(
        "More respondents give much better thresholds.",
        "γ RMSE at n = 1000 is at most 3/4 of that at n = 200.",
        along("recovery", "coss", "gamma_rmse", "n", lambda first, last: last <= 0.75 * first),
    ),
    Claim(
        "Loadings and scores improve with more respondents, and with more items.",
        "Δ_B and Δ_Z fall from the first n to the last, and from the first q to the last.",
        along("recovery", "coss", "delta_b delta_z", "n q", gt),
    ),
    Claim(
        "Shrinkage leaves hardly any bias.",
        "Each of the three biases is within ± 0.02.",
        each("recovery", "coss", "gamma_bias b_bias z_bias", lambda bias: abs(bias) <= 0.02),
    ),
    Claim(
        "Two dimensions are always found.",
        "Acc is 100% where K₀ = 2.",
        each("recovery", "coss", "acc", lambda acc: acc == 1, lambda d: d.k0 == 2),
    ),
    Claim(
        "Three dimensions are nearly always found, given 60 items or more.",
        "Acc is at least 95% where K₀ = 3 and q ≥ 60.",
        each("recovery", "coss", "acc", lambda acc: acc >= 0.95, lambda d: d.k0 == 3 and d.q >= 60),
    ),
    Claim(
        "Four dimensions, few respondents and few items make the hardest case.",
        "No cell has a lower Acc than (200, 40, 4).",
        checks.hardest_cell,
    ),
    Claim(
        "With four dimensions, more respondents or items raise the accuracy.",
        "Where K₀ = 4, Acc rises from the first n or q to the last, or ends at 100%.",
        along("recovery", "coss", "acc", "n q", lambda a, b: b > a or b == 1, lambda d: d.k0 == 4),
    ),
    Claim(
        "With four dimensions, accuracy is 16% in the smallest cell and 96% in the largest.",
        "Fisher's test at 1% rejects neither.",
        checks.accuracy_as_published({Design(200, 40, 4): 0.16, Design(1000, 100, 4): 0.96}),
    ),
    Claim(
        "A wrong choice is off by one or two.",
        "MAB is at most 2 in each cell that has a wrong choice.",
        checks.small_misses,
    ),
]

TABLE_2 = [
    Claim(
        "Thresholds are as good as those of a Gibbs sampler that knows the dimension.",
        "γ RMSE is at most 10% above that of Gibbs.",
        against("oracle_comparison", "coss", "gibbs", "gamma_rmse", lambda a, b: a <= 1.1 * b),
    ),
    Claim(
        "Thresholds are much better than those of MH-RM.",
        "γ RMSE is at most 3/4 of that of MH-RM, read as a logistic fit, as the published errors "
        "suggest.",
        against("oracle_comparison", "coss", "mhrm", "gamma_rmse", lambda a, b: a <= 0.75 * b),
        checks.probit_mhrm,
    ),
    Claim(
        "Loadings and scores are no worse than with the dimension known.",
        "Δ_B and Δ_Z are at most 10% above those of Gibbs and of MH-RM.",
        against(
            "oracle_comparison", "coss", "gibbs mhrm", "delta_b delta_z", lambda a, b: a <= 1.1 * b
        ),
    ),
    Claim(
        "The dimension is found every time.",
        "Acc is 100%.",
        each("oracle_comparison", "coss", "acc", lambda acc: acc == 1),
    ),
]

FIGURE_1 = [
    Claim(
        "The adaptive sampler is accurate in every panel.",
        "Acc is at least 90%.",
        each("selection", "coss", "acc", lambda acc: acc >= 0.9),
    ),
    Claim(
        "DIC chooses too many dimensions.",
        "It does in more than half of the replicates.",
        each("selection", "dic", "over", lambda share: share > 0.5),
    ),
    Claim(
        "Cross-validation chooses too many dimensions.",
        "It does in more than half of the replicates.",
        each("selection", "cv", "over", lambda share: share > 0.5),
    ),
    Claim(
        "WAIC leans toward too many dimensions.",
        "Over all panels it chooses too many more often than too few, by a one-sided sign test at "
        "1%.",
        checks.waic_leans_over,
    ),
    Claim(
        "WAIC does so most with fewer respondents.",
        "It chooses too many more often at n = 500 than at n = 1000.",
        along("selection", "waic", "over", "n", gt),
    ),
    Claim(
        "BIC chooses too few dimensions when respondents are few.",
        "It does in more than half of the replicates at n = 500.",
        each("selection", "bic", "under", lambda share: share > 0.5, lambda d: d.n == 500),
    ),
    Claim(
        "BIC gets better with more respondents.",
        "Acc is higher at n = 1000 than at n = 500.",
        along("selection", "bic", "acc", "n", lt),
    ),
    Claim(
        "AIC does fairly well.",
        "Acc is at least 70%.",
        each("selection", "aic", "acc", lambda acc: acc >= 0.7),
    ),
    Claim(
        "With fewer respondents, AIC is less reliable than the adaptive sampler.",
        "At n = 500 its Acc is below that of COSS.",
        against("selection", "aic", "coss", "acc", lt, lambda d: d.n == 500),
    ),
    Claim(
        "The one-standard-error rule curbs cross-validation's excess.",
        "The paper states neither its candidates nor its standard error, and the outcome turns on "
        "both.",
        None,
        checks.cv_1se_readings,
    ),
    Claim(
        "That rule still depends on the numbers of respondents and items.",
        "As for the claim above.",
        None,
        checks.cv_1se_readings,
    ),
    Claim(
        "One adaptive run costs far less than fitting every candidate.",
        "With chains as long as that of COSS, each criterion takes at least twice its CPU time, "
        "where one kind of processor timed both. The criteria ran shorter chains of a sweep that "
        "costs more and mixes faster. Their times are scaled up in proportion, which overstates "
        "the work that follows a chain.",
        checks.cost_at_equal_lengths,
    ),
]

IPIP = [
    Claim(
        "Five dimensions are selected, in 24 of 25 runs.",
        "Five is the most frequent choice, and Fisher's test at 1% does not reject 24 of 25.",
        checks.five_dimensions,
    ),
    Claim(
        "The chains settle at five active columns.",
        "A run has five for at least 80% of its second half.",
        checks.traces_settle,
    ),
    Claim(
        "Items tend to load most on the trait of their own domain.",
        "More than half of a domain's items do, after rotation toward the key.",
        checks.items_on_own_trait,
    ),
    Claim(
        "Each trait's strongest items have the content of one of the Big Five.",
        "At least four of a trait's top five items are of its domain.",
        checks.top_items_of_domain,
    ),
    Claim(
        "The primary loadings are those of its table.",
        "In each domain ours correlate at least 0.9 with them, and their mean is within 15%.",
        checks.loadings_as_published,
    ),
    Claim(
        "Scores centre on zero and differ between people.",
        "A trait's scores have a mean within ± 0.2 and an SD of at least 0.5.",
        checks.scores_centred,
    ),
]

CLAIMS = {"Table 1": TABLE_1, "Table 2": TABLE_2, "Figure 1": FIGURE_1, "The IPIP-NEO": IPIP}
