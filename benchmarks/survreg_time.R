# The median time of a Weibull regression on the columns x0, x1, ..., in seconds.
library(survival)
arguments <- commandArgs(TRUE)
d <- read.csv(arguments[1])
once <- function() {
  start <- Sys.time()
  fit <- survreg(Surv(time, failed) ~ ., d, dist = "weibull")
  c(as.numeric(Sys.time() - start, units = "secs"), fit$loglik[2])
}
invisible(once())
runs <- replicate(as.integer(arguments[3]), once())
write.csv(data.frame(seconds = median(runs[1, ]), loglik = runs[2, 1]), arguments[2])
