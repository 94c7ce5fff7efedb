"""The works that the manuscript may cite, each under the words by which it is cited."""

from ordim.report.questionnaire.manuscript.document import Line, Run, line

REFERENCES = {
    "Asparouhov & Muthén, 2010": "Asparouhov, T., & Muthén, B. (2010). *Simple second order "
    "chi-square correction* [Technical appendix]. Mplus.",
    "Braeken & van Assen, 2017": "Braeken, J., & van Assen, M. A. L. M. (2017). An empirical "
    "Kaiser criterion. *Psychological Methods, 22*(3), 450–466.",
    "Browne, 2001": "Browne, M. W. (2001). An overview of analytic rotation in exploratory factor "
    "analysis. *Multivariate Behavioral Research, 36*(1), 111–150.",
    "Cai, 2010": "Cai, L. (2010). High-dimensional exploratory item factor analysis by a "
    "Metropolis–Hastings Robbins–Monro algorithm. *Psychometrika, 75*(1), 33–57.",
    "Cronbach, 1951": "Cronbach, L. J. (1951). Coefficient alpha and the internal structure of "
    "tests. *Psychometrika, 16*(3), 297–334.",
    "Fornell & Larcker, 1981": "Fornell, C., & Larcker, D. F. (1981). Evaluating structural "
    "equation models with unobservable variables and measurement error. *Journal of Marketing "
    "Research, 18*(1), 39–50.",
    "Green & Yang, 2009": "Green, S. B., & Yang, Y. (2009). Reliability of summed item scores "
    "using structural equation modeling: An alternative to coefficient alpha. *Psychometrika, "
    "74*(1), 155–167.",
    "Hendrickson & White, 1964": "Hendrickson, A. E., & White, P. O. (1964). Promax: A quick "
    "method for rotation to oblique simple structure. *British Journal of Statistical Psychology, "
    "17*(1), 65–70.",
    "Henseler et al., 2015": "Henseler, J., Ringle, C. M., & Sarstedt, M. (2015). A new criterion "
    "for assessing discriminant validity in variance-based structural equation modeling. *Journal "
    "of the Academy of Marketing Science, 43*(1), 115–135.",
    "Horn, 1965": "Horn, J. L. (1965). A rationale and test for the number of factors in factor "
    "analysis. *Psychometrika, 30*(2), 179–185.",
    "Jennrich & Bentler, 2011": "Jennrich, R. I., & Bentler, P. M. (2011). Exploratory bi-factor "
    "analysis. *Psychometrika, 76*(4), 537–549.",
    "Kaiser, 1974": "Kaiser, H. F. (1974). An index of factorial simplicity. *Psychometrika, "
    "39*(1), 31–36.",
    "Maydeu-Olivares & Coffman, 2006": "Maydeu-Olivares, A., & Coffman, D. L. (2006). Random "
    "intercept item factor analysis. *Psychological Methods, 11*(4), 344–362.",
    "McDonald, 1999": "McDonald, R. P. (1999). *Test theory: A unified treatment*. Erlbaum.",
    "Muthén & Asparouhov, 2012": "Muthén, B., & Asparouhov, T. (2012). Bayesian structural "
    "equation modeling: A more flexible representation of substantive theory. *Psychological "
    "Methods, 17*(3), 313–335.",
    "Samejima, 1969": "Samejima, F. (1969). Estimation of latent ability using a response pattern "
    "of graded scores. *Psychometrika, 34*(S1), 1–97.",
    "Schmid & Leiman, 1957": "Schmid, J., & Leiman, J. M. (1957). The development of hierarchical "
    "factor solutions. *Psychometrika, 22*(1), 53–61.",
    "Vehtari et al., 2021": "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B., & Bürkner, P.-C. "
    "(2021). Rank-normalization, folding, and localization: An improved R-hat for assessing "
    "convergence of MCMC (with discussion). *Bayesian Analysis, 16*(2), 667–718.",
    "Velicer, 1976": "Velicer, W. F. (1976). Determining the number of components from the matrix "
    "of partial correlations. *Psychometrika, 41*(3), 321–327.",
}
DOIS = {
    "Braeken & van Assen, 2017": "10.1037/met0000074",
    "Browne, 2001": "10.1207/S15327906MBR3601_05",
    "Cai, 2010": "10.1007/s11336-009-9136-x",
    "Cronbach, 1951": "10.1007/BF02310555",
    "Fornell & Larcker, 1981": "10.1177/002224378101800104",
    "Green & Yang, 2009": "10.1007/s11336-008-9099-3",
    "Hendrickson & White, 1964": "10.1111/j.2044-8317.1964.tb00244.x",
    "Henseler et al., 2015": "10.1007/s11747-014-0403-8",
    "Horn, 1965": "10.1007/BF02289447",
    "Jennrich & Bentler, 2011": "10.1007/s11336-011-9218-4",
    "Kaiser, 1974": "10.1007/BF02291575",
    "Maydeu-Olivares & Coffman, 2006": "10.1037/1082-989X.11.4.344",
    "Muthén & Asparouhov, 2012": "10.1037/a0026802",
    "Samejima, 1969": "10.1007/BF03372160",
    "Schmid & Leiman, 1957": "10.1007/BF02289209",
    "Vehtari et al., 2021": "10.1214/20-BA1221",
    "Velicer, 1976": "10.1007/BF02293557",
}


def cited(paragraphs: list[Line]) -> list[Line]:
    text = " ".join(run.text for runs in paragraphs for run in runs)
    links = {
        words: [Run(" "), Run(f"https://doi.org/{doi}", "link")] for words, doi in DOIS.items()
    }
    return [
        line(entry) + links.get(words, []) for words, entry in REFERENCES.items() if words in text
    ]
