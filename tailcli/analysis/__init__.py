"""One function per command: it picks defaults and k, collects warnings and returns results."""
