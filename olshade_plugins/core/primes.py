"""Primes, which an orthogonal array needs as its number of levels."""

import math


def least_prime(at_least: float) -> int:
    """Find the first prime from `at_least` on. Only a prime level count balances every pair of columns."""
    number = max(2, math.ceil(at_least))
    while any(number % divisor == 0 for divisor in range(2, math.isqrt(number) + 1)):
        number += 1
    return number
