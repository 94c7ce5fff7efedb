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

package <- c(thresholds = "MCMCpack", parallel = "psych")[[arguments[1]]]
suppressMessages(library(package, character.only = TRUE))
time <- system.time(result <- do.call(arguments[1], as.list(arguments[-(1:3)])))
write.table(result, arguments[3], sep = ",", row.names = FALSE, col.names = FALSE)
cat("\n", sum(time[c("user.self", "sys.self", "user.child", "sys.child")]), "\n")
