"""Questions answered with many flows or searches: switching order, siting, trade-offs, reports."""
