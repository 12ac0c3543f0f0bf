# Fit each numbered data set, and report survreg's answer and whether it complained.
library(survival)
files <- commandArgs(TRUE)
fit_one <- function(d) {
  response <- with(d, Surv(ifelse(lower > 0, lower, NA_real_), ifelse(is.finite(upper), upper, NA_real_), type = "interval2"))
  clean <- TRUE
  fit <- tryCatch(
    withCallingHandlers(
      survreg(as.formula(paste("response ~", d$formula[1])), d, weights = count,
              dist = d$distribution[1], control = survreg.control(maxiter = 200)),
      warning = function(w) { clean <<- FALSE; invokeRestart("muffleWarning") }),
    error = function(e) NULL)
  values <- if (is.null(fit)) rep(NA, 6) else c(fit$loglik[2], fit$scale, sqrt(fit$var[1, 1]), c(coef(fit), 0, 0)[1:3])
  c(d$set[1], clean, values)
}
sets <- read.csv(files[1])
result <- do.call(rbind, lapply(split(sets, sets$set), fit_one))
colnames(result) <- c("set", "clean", "loglik", "sigma", "error", "b0", "b1", "b2")
write.csv(result, files[2], row.names = FALSE)
