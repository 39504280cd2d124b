"""What each command says, as blocks that any text format can draw."""
