from olshade_plugins.optuna import OLSHADESampler

__all__ = ["OLSHADESampler"]
