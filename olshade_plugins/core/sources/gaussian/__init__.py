"""The Gaussian: samples from a distribution that learns the landscape's scale and shape."""
