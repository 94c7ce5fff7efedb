# Prints a line for each figure: its name, then its values. Scales are in the key's order.
arguments <- commandArgs(TRUE)
answers <- read.csv(file.path(arguments[1], "answers.csv"))
answers <- answers[rowSums(!is.na(answers)) > 0, ]
key <- read.csv(file.path(arguments[1], "key.csv"))
scales <- split(key$item, factor(key$trait, unique(key$trait)))
say <- function(name, values) cat(name, round(unlist(values), 4), "\n")
version <- function(name) cat(paste0(name, "_version"), format(packageVersion(name)), "\n")
loads <- function(name, items) paste(name, "=~", paste(items, collapse = " + "))

for (items in scales) {
  first <- eigen(cor(answers[items], use = "pairwise"))$vectors[, 1]
  turned <- items[sign(first) != sign(first[which.max(abs(first))])]
  answers[turned] <- 10 - answers[turned]
}

if (arguments[2] == "psych") {
  version("psych")
  say("kmo", psych::KMO(answers)$MSA)
  alphas <- lapply(scales, function(items) psych::alpha(answers[items], warnings = FALSE))
  say("alpha", lapply(alphas, function(a) a$total$raw_alpha))
  say("alpha_without", lapply(alphas, function(a) a$alpha.drop$raw_alpha))
  say("item_rest", lapply(alphas, function(a) a$item.stats$r.drop))
  omega <- function(items) suppressMessages(psych::omega(answers[items], 1, plot = FALSE))$omega.tot
  ignored <- capture.output(omegas <- suppressWarnings(lapply(scales, omega)))
  say("omega_standardized", omegas)
} else {
  suppressMessages(library(semTools))
  version("lavaan")
  version("semTools")
  fitted <- function(model, ...) {
    cfa(model, answers, ordered = TRUE, missing = "pairwise", std.lv = TRUE,
        control = list(iter.max = 300), ...)
  }
  indices <- function(fit) {
    names <- c("chisq", "df", "cfi", "tli", "rmsea", "rmsea.ci.lower", "rmsea.ci.upper")
    fitMeasures(fit, paste0(names, ".scaled"))
  }
  simple <- mapply(loads, names(scales), scales)
  factors <- paste0('efa("e")*f', seq_along(scales), collapse = " + ")
  say("exploratory", indices(fitted(loads(factors, key$item), rotation = "none")))
  confirmatory <- fitted(simple)
  say("confirmatory", indices(confirmatory))
  say("ave", AVE(confirmatory))
  if (ncol(answers) < 20) {
    say("residual_pair", indices(fitted(c(simple, paste(scales[[1]][1], "~~", scales[[1]][2])))))
    say("second_order", indices(fitted(c(simple, loads("g", names(scales))))))
    bifactor <- fitted(c(simple, loads("g", key$item)), orthogonal = TRUE)
    say("bifactor", indices(bifactor))
    say("omega_hierarchical", compRelSEM(bifactor)[["g"]])
    say("general_loadings", lavInspect(bifactor, "std")$lambda[, "g"])
  }
  omega <- function(items) {
    compRelSEM(cfa(loads("f", items), answers, missing = "pairwise", std.lv = TRUE))
  }
  say("omega", lapply(scales, function(items) as.numeric(omega(items))))
  ratios <- htmt(paste(simple, collapse = "\n"), answers, missing = "pairwise", htmt2 = FALSE)
  say("htmt", ratios[upper.tri(ratios)])
}
