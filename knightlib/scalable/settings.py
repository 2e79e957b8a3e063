"""Every tuning constant of the method for large games, with its reason.

*Work* is counted in units of about one arc visited. One core does some 10⁸ of them in a second. The
numbers that kernels add to their work are estimates of what they cost, and tune nothing.
"""

import math
from typing import NamedTuple


class MoveSettings(NamedTuple):
    """How the local search proposes changes. Kernels read these, so each keeps its type."""

    # A simulated infection, or an arc with p = 1, counts as this sure. So no node looks wholly free.
    trust: float = 0.97
    # A part this small is not worth work: of the window, of the outbreaks, of a weight, of a budget.
    negligible: float = 0.05
    # An attacker's chance this small is as good as none.
    hopeless: float = 2e-4
    # The most seeds that a small move drops. Simulation can tell such moves apart.
    small_move: int = 3
    # The misfit that is free, as a share of β. The right amount differs between games, so moves draw it.
    slack: tuple[float, float] = (0.01, 0.2)
    # What an arc must gain to be worth bending, in prices. Moves draw this too.
    arc_cost: tuple[float, float] = (0.03, 10.0)
    # And a factor on the urgency. `Reach` values one node at a time, which understates what several add.
    urgency_factor: tuple[float, float] = (1.0, 30.0)
    # A chance of missing the monitors counts as at least this where it divides, which steadies gradients.
    min_miss: float = 0.25


class Stage(NamedTuple):
    """A stage of successive halving."""

    attacks: int
    blocks: int  # of 64 worlds, on which a change is judged
    steps: int
    work: float = 0  # the least; on a small network steps are cheap, and the backward pass guides poorly

    def at(self, effort: float) -> "Stage":
        """An effort under 1 shortens a stage. One above that brings more stages instead."""
        share = min(effort, 1)
        return self._replace(steps=math.ceil(self.steps * share), work=self.work * math.sqrt(share))


class Settings(NamedTuple):
    """Everything else. These are read in Python."""

    moves: MoveSettings = MoveSettings()

    # The search
    depth: int = 24  # the rounds that the backward pass can follow; its cost grows with them
    islands: int = 4  # the most threads that a search can use; more would leave each too few attacks
    start_choices: int = 256  # the entry points among which a start picks each seed: fast ones are rare
    reach_margin: float = 1.3  # outbreaks are followed to so many times the size at which some still stop

    # The audit
    wave: tuple[Stage, ...] = (Stage(32, 1, 16, 1e7), Stage(16, 2, 16, 1e7), Stage(8, 4, 16, 1e7))
    polish: Stage = Stage(4, 16, 16, 1e7)  # for the best of all waves so far
    gain: float = 0.002  # less is no reason to go on: the interval of a reported utility is about as wide
    agreement: float = 5.0  # two waves that end within so many gains of the best attack confirm it
    patience: int = 6  # the idle waves that end a search without that, since a rare start may do far better
    patient_work: float = 2e9  # past this work one idle wave ends it anyway
    max_audit_work: float = 8e9  # after which an audit is cut short
    brief_effort: float = 0.2  # of a quick check, such as whether uniform monitors are plainly worse

    # Samples
    samples: int = 16_384  # the fresh outbreaks on which an attack is scored
    min_samples: int = 2048  # however costly they are
    large_alpha: int = 12_500  # above this a block of worlds takes most of a second, so fewer are run
    window_entries: float = 3e6  # the nodes in all the windows that are sampled from a mix

    # The attacker oracle of Algorithm 1
    oracle: Stage = Stage(8, 2, 4, 1e6)  # for each call, of which there are hundreds
    oracle_seeds: int = 40  # in all the attacks that it keeps, so that it keeps fewer large ones
    oracle_steps_per_node: float = 0.025  # of the window, if that comes to more steps

    # Training
    population: int = 8  # the attacks in play: with more, each would lag further behind the chances
    tournament: int = 3  # an earlier attack is replayed if its last score is the best of so many
    archive_size: int = 8192  # the earlier attacks that are kept, and so the most in a saved solution
    temperature: float = 0.05  # an attack this much weaker than the best moves e times fewer monitors
    first_step: float = 3.0  # of the multiplicative update; large, to get away from the start quickly
    step_decay: float = 0.55  # from one epoch to the next, as the chances need only settle
    # The range of the step's divisor, which grows with a node's chance. Most nodes must get to 0 quickly,
    # and without an upper end a bottleneck could never fill up.
    damping: tuple[float, float] = (0.3, 6.3)
    factor: tuple[float, float] = (0.5, 3.0)  # the range by which one step multiplies a chance
    min_chance: float = 0.01  # as a share of the uniform one, so that a neglected node can recover
    steps_per_monitor: float = 5.0  # in an epoch, since a window is about 1 / k of all that must be evened
    min_steps: int = 150  # since the attacks in play must change many times over, too
    epochs: tuple[int, int] = (5, 8)  # the least, and the most: later steps would be too small to count
    warm_up: int = 2  # the epochs that it takes to learn which nodes share windows
    review: tuple[Stage, ...] = (Stage(16, 1, 10), Stage(8, 2, 6))  # the search that ends each epoch
    max_training_work: float = 4e9  # on a huge network training is cut short before the audit is
    stratum_batches: int = 8  # in which a stratum is filled; more would follow its windows more closely

    # The attacker's mix and the ceiling
    mix_steps: int = 48  # of the updates that even out the mix, and of those that lower the ceiling
    mix_step_size: float = 0.35  # larger ones would pile the weight on a few attacks
    crowded_nodes: int = 10  # for each monitor: those in most windows, which the mix is moved away from

    # Algorithm 1, as a rival to the chances
    refinement_work: float = 3e5  # iterations × candidates: more candidates cost more, and gain less
    refinement_iterations: tuple[int, int] = (64, 300)  # the least that are worth trying, and the most
    averaged_share: float = 1 / 8  # of its equilibria, the last: earlier ones are weaker

    # One seed and no bent arc
    source_entries: float = 4e8  # the window entries to spend on the seeds, which sets how tight the bound is

    def worthwhile(self, attackers_chance: float) -> float:
        """The least gain that is a reason to go on. It shrinks where the attacker has little to lose."""
        return min(self.gain, self.moves.negligible * max(attackers_chance, self.moves.hopeless))

    def for_single_source(self) -> "Settings":
        """A lone seed's window lies in one region, so chances must gather far more, by larger steps.

        A review screens every seed, so its first stage has no number of attacks.
        """
        return self._replace(
            temperature=0.1,
            first_step=6.0,
            step_decay=0.7,
            damping=(0.3, 12.3),
            steps_per_monitor=10.0,
            min_steps=300,
            epochs=(7, 10),
            review=(Stage(0, 1, 0), Stage(256, 2, 0)),
        )


SETTINGS = Settings()


class Resources(NamedTuple):
    """What a search may use."""

    effort: float
    threads: int = 1
    settings: Settings = SETTINGS
