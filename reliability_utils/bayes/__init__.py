"""Bayesian models, all sampled by one emcee runner."""
