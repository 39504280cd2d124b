"""The adaptive tail: one fit, from which every risk measure and every calibrated interval is read.

The depth of a loss is minus the log of its tail probability. The model is about the slope: how
fast losses grow with depth. docs/intervals.md tells the whole story.

- `bins` cuts the ranks into runs, over each of which the slope is observed with gamma noise.
- `prior` says what a shape of the log of the slope is, and `shapes` lists them.
- `scales` measures the slope on the log scale and on generalized Pareto scales.
- `posterior` fits each shape on each scale, and weighs them by their evidence.
- `fit` does so for a sample.
- `draws` turns the posterior into `curves`: a central one, and many from the fixed `scores`.
- `measures` reads a risk measure off each curve, and `answers` sums them up.
- `limit` weighs the same slopes for the index that the tail tends to.
"""
