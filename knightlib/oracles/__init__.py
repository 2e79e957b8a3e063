"""The three parts of Algorithm 1: CoreLP, the defender oracle and the attacker oracle."""
