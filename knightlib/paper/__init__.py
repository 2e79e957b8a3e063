"""S. Tang, "Towards Robust Monitoring of Stealthy Diffusion", as code. Read it in the paper's order.

=================  =======  =========================================================
`cascade`          3.1      How an outbreak spreads
`diffusion`        3.1      Another way to spread, which a user supplies
`utility`          3.2      Who wins an outbreak, and the probability ρ that the defender does
`knight`           4.1      Algorithm 1
`restricted`       4.1      The strategies found so far, and their payoffs
`corelp`           4.1      CoreLP and its dual
`estimate`         4.1      How many outbreaks an estimate of ρ needs
`defender_oracle`  4.2      Algorithm 2
`attacker_oracle`  4.3      Enumeration of the attacks
`exact`            4.4      The oracle that makes Algorithm 1 optimal in a tiny game
=================  =======  =========================================================

The network, the game and the strategies are in `knightlib.model`. `knightlib.engine` has fast versions of
what is defined here. You do not need to read it.
"""
