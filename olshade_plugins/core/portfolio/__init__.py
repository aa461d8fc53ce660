"""The portfolio: what a solver is, the table of solvers, and the policy that gives them turns."""
