"""The adaptive tail model, from which every risk measure and every calibrated interval is read.

docs/model.md defines it, and a number in brackets in this folder is an equation of that page. The
*depth* of a loss is minus the log of its tail probability, and the *slope* is how fast the losses
grow with depth.

- `bins` groups the spacings of the largest values, (1) and (2).
- `scales` measures each bin's slope on the log scale and on generalized Pareto scales, (3) to (5).
- `prior` has the Gaussian priors of the log slope, (6) and (7), with the numbers in `constants`.
- `posterior` fits each prior on each of its scales and gives its evidence, (8) to (11).
- `fit` does all that for a sample.
- `draws` turns the posterior into `curves`, (12) to (15): a central one, and many drawn ones.
- `measures` reads a risk measure off each curve, and `answers` sums them up.
- `power_law` is the second reading, and the test for an infinite mean, (16) to (18).
- `limit` bounds the index that the tail tends to, (19).
"""
