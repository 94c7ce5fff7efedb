"""Marginal maximum likelihood by Metropolis-Hastings Robbins-Monro."""
