"""From results to tables, JSON, CSV, Markdown, plots and HTML."""
