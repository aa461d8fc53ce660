"""The solvers, a module or a package for each. None imports another, or the policy."""
