"""Handing out candidates in the user's units, and taking their results back."""
