"""The command line: it wires `data`, `analysis` and `output` together."""
