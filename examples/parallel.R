# An estimator in R: psych's parallel analysis. plugins.yaml names it.
# `answers` is a data frame, a column for each item. The seed is set already.
parallel <- function(answers, shuffles = 20) {
  options(mc.cores = 1) # psych would spread over cores, and ignore the seed there
  found <- psych::fa.parallel(answers, fa = "pc", n.iter = shuffles, plot = FALSE)
  found$ncomp
}
