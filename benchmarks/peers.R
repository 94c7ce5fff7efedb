# The R side of peers.py: Rscript peers.R TASK ANSWERS.csv OUT.csv ARGUMENT...
# Writes the task's result to OUT.csv, and prints its CPU seconds last.
arguments <- commandArgs(TRUE)
answers <- as.matrix(read.csv(arguments[2]))
options(mc.cores = 1)
set.seed(1)

# Draws of the thresholds. MCMCpack fixes each item's first at 0, and has an intercept instead.
thresholds <- function(factors, burn_in, kept, tune) {
  draws <- MCMCpack::MCMCordfactanal(
    answers, as.integer(factors), burnin = as.integer(burn_in), mcmc = as.integer(kept),
    tune = if (tune == "default") NA else as.double(tune), L0 = 0.25, seed = 1
  )
  do.call(cbind, lapply(colnames(answers), function(item) {
    cuts <- draws[, grep(paste0("^gamma[0-9]+\\.", item, "$"), colnames(draws)), drop = FALSE]
    cbind(0, cuts) - as.vector(draws[, paste0("Lambda", item, ".1")])
  }))
}

parallel <- function(correlations, permutations) {
  psych::fa.parallel(
    answers, fa = "pc", cor = correlations, n.iter = as.integer(permutations), quant = 0.95,
    sim = FALSE, correct = 0, plot = FALSE
  )$ncomp
}

# These three give a row for each item: slopes on uncorrelated traits, thresholds, and convergence.
efa <- function(factors) {
  fit <- lavaan::efa(as.data.frame(answers), as.integer(factors), ordered = TRUE, output = "lavaan")
  parts <- lavaan::lavInspect(fit, "est")
  unstandardized(parts$lambda %*% t(chol(parts$psi)), matrix(parts$tau, ncol(answers), byrow = TRUE),
                 lavaan::lavInspect(fit, "converged"))
}

fa <- function(factors) {
  correlations <- psych::polychoric(answers, correct = 0)
  fit <- psych::fa(correlations$rho, as.integer(factors), n.obs = nrow(answers))
  root <- if (is.null(fit$Phi)) diag(fit$factors) else t(chol(fit$Phi))
  unstandardized(fit$loadings %*% root, correlations$tau, TRUE)
}

graded <- function(factors, method) {
  fit <- mirt::mirt(answers, as.integer(factors), "graded", method = method, verbose = FALSE)
  items <- mirt::coef(fit, simplify = TRUE)$items
  slopes <- seq_len(as.integer(factors))
  cbind(items[, slopes], -items[, -slopes], mirt::extract.mirt(fit, "converged"))
}

unstandardized <- function(loadings, thresholds, converged) {
  cbind(cbind(loadings, thresholds) / sqrt(1 - rowSums(loadings^2)), converged)
}

# lavaan's WLSMV, as it comes: the standardized value of each =~ and of each ~~ of two names.
# Without `errors` it skips the standard errors and the test. `linear` items are continuous.
cfa <- function(model, orthogonal, errors, linear = "") {
  standardized(lavaan::cfa(
    model, as.data.frame(answers), ordered = setdiff(colnames(answers), strsplit(linear, ",")[[1]]),
    std.lv = TRUE, orthogonal = as.logical(orthogonal), missing = "pairwise", estimator = "WLSMV",
    se = if (as.logical(errors)) "robust.sem" else "none",
    test = if (as.logical(errors)) "scaled.shifted" else "none"
  ))
}

# The same by maximum likelihood, with the polychoric correlations taken as a covariance matrix.
cfa_ml <- function(model, orthogonal) {
  matrix <- lavaan::lavCor(as.data.frame(answers), ordered = colnames(answers), missing = "pairwise")
  standardized(lavaan::cfa(
    model, sample.cov = unclass(matrix), sample.nobs = nrow(answers), std.lv = TRUE,
    orthogonal = as.logical(orthogonal), se = "none", test = "none"
  ))
}

# mirt's full-information bifactor model, which is logistic. `groups` gives each item's, as "1,1,2".
bfactor <- function(groups) {
  groups <- as.integer(strsplit(groups, ",")[[1]])
  fit <- mirt::bfactor(answers, groups, quadpts = 21, TOL = 1e-3, verbose = FALSE)
  loadings <- mirt::extract.mirt(fit, "F")
  data.frame(
    lhs = c(rep("G", ncol(answers)), paste0("F", groups)), rhs = colnames(answers),
    value = c(loadings[, 1], loadings[cbind(seq_along(groups), groups + 1)])
  )
}

standardized <- function(fit) {
  if (!lavaan::lavInspect(fit, "converged")) stop("lavaan did not converge")
  rows <- lavaan::standardizedSolution(fit, se = FALSE)
  rows[rows$op %in% c("=~", "~~") & rows$lhs != rows$rhs, c("lhs", "rhs", "est.std")]
}

package <- c(thresholds = "MCMCpack", parallel = "psych", cfa = "lavaan", cfa_ml = "lavaan",
             bfactor = "mirt", efa = "lavaan", fa = "psych", graded = "mirt")
package <- package[[arguments[1]]]
suppressMessages(library(package, character.only = TRUE))
time <- system.time(result <- do.call(arguments[1], as.list(arguments[-(1:3)])))
write.table(result, arguments[3], sep = ",", row.names = FALSE, col.names = FALSE)
cat("\n", sum(time[c("user.self", "sys.self", "user.child", "sys.child")]), "\n")
