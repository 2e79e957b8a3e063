"""What only copies of earlier notebooks and scripts still call. The rest of the library never uses it."""
