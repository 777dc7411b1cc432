"""How the chosen columns are treated: domains, weights and the sample size."""
