"""Networks, games and strategies. Nothing here simulates or solves."""
