"""A derivative-free Gauss-Newton method, for objectives that are sums over residuals."""
