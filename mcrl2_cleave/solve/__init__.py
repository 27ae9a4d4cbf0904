"""The built-in model checker: from a formula and a state space to a verdict with a proof."""
