"""OLSHADE-CS as a method of `scipy.optimize.minimize`."""

from .method import scipy_method

__all__ = ["scipy_method"]

scipy_method.__module__ = __name__  # Pickles name the public path.
