"""The paper's model and algorithms, in its order."""
