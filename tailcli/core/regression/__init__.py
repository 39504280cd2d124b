"""How the location and the spread of the values depend on time and on covariates."""
