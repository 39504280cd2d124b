"""One file or folder for each command. A command asks the fit, and builds its results."""
