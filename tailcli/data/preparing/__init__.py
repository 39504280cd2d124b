"""What is done to a frame before it is analysed: its order, its money and its transform."""
