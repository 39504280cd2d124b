"""Questions about given amounts: how often one is exceeded, and what a layer costs."""
