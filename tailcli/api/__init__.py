"""The Python twins of the commands. They are to the library what `cli` is to the terminal."""
