"""Read life data and repair logs from files as people really save them."""
