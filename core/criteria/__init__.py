"""The methods that judge a network. Each gives rows of `Criterion`."""
