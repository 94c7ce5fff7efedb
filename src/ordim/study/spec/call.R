# Calls a user's estimator for r_estimator.py, with base R alone. The argument is the job's folder.
local({
  folder <- commandArgs(trailingOnly = TRUE)[1]
  job <- eval(parse(file.path(folder, "job.R"))[[1]])
  path <- file.path(folder, "answers")
  values <- readBin(path, "double", file.size(path) / 8)
  values[is.nan(values)] <- NA
  answers <- as.data.frame(matrix(values, ncol = length(job$items)))
  names(answers) <- job$items

  quoted <- function(text) {
    text <- gsub("([\"\\\\])", "\\\\\\1", enc2utf8(text))
    sprintf('"%s"', gsub("[[:cntrl:]]", " ", text))
  }
  bracketed <- function(parts) paste0("[", paste(parts, collapse = ","), "]")
  json <- function(x) {
    if (is.data.frame(x)) x <- as.matrix(x)
    if (is.list(x)) {
      x <- Filter(Negate(is.null), x)
      if (length(x) && is.null(names(x))) stop("each element of a returned list needs a name")
      return(paste0("{", paste(sprintf("%s:%s", quoted(as.character(names(x))), vapply(x, json, "")), collapse = ","), "}"))
    }
    if (length(dim(x)) > 1) return(bracketed(apply(unclass(x), 1, json)))
    text <- if (is.character(x)) quoted(x) else if (is.logical(x)) tolower(x) else sprintf("%.17g", as.double(x))
    text[is.na(x) | is.infinite(x)] <- "null"
    bracketed(text)
  }

  warned <- character()
  result <- tryCatch(
    {
      source(job$file, encoding = "UTF-8")
      estimator <- get(job$name, envir = globalenv())
      set.seed(job$settings$seed)
      if (!"seed" %in% names(formals(estimator))) job$settings$seed <- NULL
      start <- proc.time()
      value <- withCallingHandlers(
        do.call(estimator, c(list(quote(answers)), job$settings)),
        warning = function(condition) {
          warned <<- c(warned, conditionMessage(condition))
          invokeRestart("muffleWarning")
        }
      )
      seconds <- sum((proc.time() - start)[-3], na.rm = TRUE)
      sprintf('{"value":%s,"warnings":%s,"seconds":%.4f}', json(value), json(warned), seconds)
    },
    error = function(condition) sprintf('{"error":%s}', quoted(conditionMessage(condition)))
  )
  writeLines(result, file.path(folder, "result.json"), useBytes = TRUE)
})
