"""The sources of a search for several objectives."""
