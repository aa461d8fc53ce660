"""Turn stored results into Markdown tables and plots."""
