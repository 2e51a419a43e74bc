# One run of BAS's MCMC sampler. scripted.py describes the arguments and the output.
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[1])
given <- as.list(setNames(as.numeric(arguments[-1]), c("tau", "a", "b", "sweeps", "burn_in", "seed")))
X <- as.matrix(data[-1])
y <- data$y
# BAS gives no likelihood to a model with as many predictors as samples.
sizes <- BAS::tr.beta.binomial(given$a, given$b, trunc = min(ncol(X), nrow(X) - 2))

sampled <- function(sweeps, burn_in) {
  if (all(y %in% 0:1)) {  # It has no burn-in for these, so those sweeps count too.
    return(BAS::bas.glm(
      y ~ X, family = binomial(), betaprior = BAS::g.prior(given$tau), modelprior = sizes, method = "MCMC",
      MCMC.iterations = sweeps + burn_in, n.models = sweeps + burn_in
    ))
  }
  BAS::bas.lm(
    y ~ X, prior = "g-prior", alpha = given$tau, modelprior = sizes, method = "MCMC",
    MCMC.iterations = sweeps, burnin.iterations = burn_in
  )
}

timed <- function(sweeps, burn_in) {
  set.seed(given$seed)
  spent <- system.time(fit <- suppressWarnings(sampled(sweeps, burn_in)))
  list(seconds = spent[["user.self"]] + spent[["sys.self"]], inclusion = fit$probne0.MCMC[-1])
}

# BAS does not time its set-up, so a run of one step stands for it. The first call also loads code.
setup <- min(timed(1, 1)$seconds, timed(1, 1)$seconds)
run <- timed(given$sweeps, given$burn_in)
cat(setup, max(run$seconds - setup, 0.001), run$inclusion, "\n")
