# The Stryker family model with fixed splits, as the paper states it. The time includes set-up.
suppressMessages(library(rjags))
arguments <- commandArgs(TRUE)
d <- read.csv(arguments[1])
model <- "model {
  for (j in 1:groups) {
    eta[j] ~ dgamma(a, b)
    for (p in 1:2) { rate[j, p] <- pow(eta[j] * pow(delta, p - 1), -beta) }
  }
  for (i in 1:length(miles)) { miles[i] ~ dweib(beta, rate[group[i], phase[i]]) }
  # A survivor is a Poisson count of zero, which spares JAGS from imputing its failure.
  for (i in 1:length(survived)) {
    zeros[i] ~ dpois(rate[survivor_group[i], survivor_phase[i]] * pow(survived[i], beta))
  }
  a ~ dgamma(0.001, 0.001); b ~ dgamma(0.001, 0.001)
  beta ~ dgamma(0.001, 0.001); delta ~ dgamma(0.001, 0.001)
}"
f <- d$failed == 1
data <- list(groups = max(d$group), miles = d$miles[f], group = d$group[f], phase = d$phase[f],
             survived = d$miles[!f], survivor_group = d$group[!f], survivor_phase = d$phase[!f],
             zeros = rep(0, sum(!f)))
starts <- lapply(1:4, function(seed) list(
  eta = rep(1000, max(d$group)), a = 2, b = 0.002, beta = 1, delta = 1,
  .RNG.name = "base::Mersenne-Twister", .RNG.seed = seed))
start <- Sys.time()
fit <- jags.model(textConnection(model), data, starts, n.chains = 4, n.adapt = 500, quiet = TRUE)
draws <- coda.samples(fit, c("eta", "delta", "beta", "a", "b"), as.integer(arguments[3]), progress.bar = "none")
seconds <- as.numeric(Sys.time() - start, units = "secs")
write.csv(cbind(as.data.frame(as.matrix(draws)), seconds), arguments[2], row.names = FALSE)
