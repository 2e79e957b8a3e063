"""Every tuning constant of the method for large games, with its reason."""

import math
from typing import NamedTuple


class Neighbourhood(NamedTuple):
    """How the local search proposes changes. Kernels read these, so each keeps its type."""

    overlap: float = 0.97  # the trust in a simulated infection; under 1, so that no node looks wholly free
    likely: float = 0.08  # the arcs of a node that is infected less often than this gain too little to bend
    faint: float = 0.02  # a round with a smaller share in the window is left out of the backward pass
    few: float = 3.0  # the most seeds that a small move drops; simulation can tell those moves apart
    large: float = 0.6  # the share of moves that may drop any number, which is how a poor start gets good
    scan: float = 12.0  # a move looks through the entry points up to so many times, over all its seeds
    narrow: float = 0.3  # the share that look at a few: in a deep window the pass's favourites can be wrong
    shortlist: int = 6  # the candidates for a place that are also valued with the arcs they would bend
    kick: float = 0.5  # the share of moves that begin with a random seed, around which a cluster can form
    lure: float = 0.5  # and that count a watched node as paid for, as it would be if all seeds met it
    insist: float = 0.7  # the share of small moves that must replace a seed, lest they change nothing
    slack: float = 0.02  # the least misfit of size, as a share of β, that a move is free to make
    slack_range: float = 20.0  # and how many times that it can be: the right amount differs between games
    price_noise: float = 0.05  # the scale of Cauchy noise on log a, which lets an attack change its speed
    urgency: float = 1.0  # multiplies the help in reaching α
    urgency_noise: float = 4.0  # the most by which that is off either way, since it is a rough estimate
    calm: float = 3e-4  # the urgency where no outbreak was seen to fall short; more would crowd out dead ends
    worried: float = 0.1  # above this urgency, it is worth running a variant on to α to see whom it spares
    loyalty: float = 3.0  # the most by which a bent arc is favoured: simulation has approved it already
    blind: float = 0.6  # the share of a variant's further trials that ignore the backward pass


class Stage(NamedTuple):
    """A stage of successive halving."""

    attacks: int
    blocks: int  # of 64 worlds, on which a change is judged
    steps: int
    work: float = 0  # it goes on until it has done this much, too

    def at(self, effort: float) -> "Stage":
        """An effort under 1 shortens a stage. One above that brings more stages instead."""
        return self._replace(
            steps=math.ceil(self.steps * min(effort, 1)), work=self.work * min(effort, 1) ** 0.5
        )


class Settings(NamedTuple):
    neighbourhood: Neighbourhood = Neighbourhood()
    local: Neighbourhood = Neighbourhood(large=0.1, narrow=1.0)  # for every third wave of an audit
    depth: int = 24  # the rounds that the backward pass can follow; its cost grows with them
    survey_share: float = 0.08  # of all work, for measuring `Reach`

    # The audit
    islands: int = 4  # the most threads that a search can use; more would leave each too few attacks
    trials: int = 2  # for each variant: a second one shares the cost of its pass
    # On a small network steps are cheap and the backward pass guides poorly, so a stage has a least work.
    wave: tuple[Stage, ...] = (Stage(32, 1, 16, 1e7), Stage(16, 2, 16, 1e7), Stage(8, 4, 12, 1e7))
    polish: Stage = Stage(4, 16, 12, 1e7)  # for the best of all waves so far
    waves: int = 2  # at least, since one alone cannot show that the search has stopped gaining
    gain: float = 0.002  # less is no reason to go on: the interval of a reported utility is about as wide
    relative_gain: float = 0.05  # the same as a share of the attacker's chance, for where that is small
    agreement: float = 5.0  # two waves that end within so many gains of the best attack confirm it
    patience: int = 6  # the idle waves that end a search without that, since a rare start may do far better
    patient_work: float = 2e9  # past this work one idle wave ends it anyway
    most_work: float = 8e9  # about a minute of one core, after which an audit is cut short
    glance: float = 0.2  # the effort of a first look at uniform monitors, which mostly shows them to be worse
    samples: int = 16_384  # the fresh outbreaks on which the attack that was found is scored
    oracle: Stage = Stage(8, 2, 4, 1e6)  # for each call by Algorithm 1, which makes hundreds
    oracle_seeds: int = 40  # in all the attacks that it keeps, so that it keeps fewer large ones
    oracle_steps_per_node: float = 0.025  # of the window, if that comes to more steps

    # Training
    sparring: int = 8  # the attacks in play: with more, each would lag further behind the chances
    sparring_islands: int = 2  # steps must follow one another, so more threads would gain little
    temperature: float = 0.05  # an attack this much weaker than the best moves e times fewer monitors
    first_step: float = 3.0  # of the multiplicative update; large, to get away from the start quickly
    step_decay: float = 0.55  # from one epoch to the next, as the chances need only settle
    least_step: float = 0.07  # under this the average gains no more
    damping: float = 0.3  # η = step / (this + q / the uniform q): most nodes must get to 0, and quickly
    most_damped: float = 6.0  # but that ratio counts only up to this, or a bottleneck could never fill up
    steps_per_monitor: float = 5.0  # in an epoch, since a window is about 1 / k of all that must be evened
    least_steps: int = 150  # since the attacks in play must change many times over, too
    shortest: float = 0.35  # the share of those steps that is taken, however little is left to gain
    memory: float = 0.4  # what an epoch counts in the average, beside the next: it had larger steps
    epochs: tuple[int, int] = (5, 12)  # the least and the most
    stratify_after: int = 2  # the epochs that it takes to learn which nodes share windows
    scouting: tuple[Stage, ...] = (Stage(16, 1, 10), Stage(8, 2, 6))  # the search that ends each epoch
    replayed: int = 8  # earlier attacks that each island tries in a step, as their gaps may have opened again
    tournament: int = 3  # each is the best of so many, by its last score
    favour: int = 20  # what a review finds takes one place in so many in the archive, being stronger
    most_archived: int = 32_768  # some 25 MB with the paper's budgets
    grace: int = 10  # the steps that a new start needs before it can be judged
    strata_nodes: float = 1e6  # in all the windows from which strata are made
    restart: float = 0.1  # how often a step replaces the weakest attack by a new start
    clone: float = 0.3  # or by a copy of the strongest
    least_chance: float = 0.01  # as a share of the uniform one, so that a neglected node can recover
    hopeless: float = 2e-4  # training ends once no attack has this chance
    most_training: float = 4e9  # work; on a huge network training is cut short before the audit is
    most_played: int = 8192  # the attacks in the attacker's mix, which keeps a saved solution small
    flattening: int = 48  # the steps that even out the attacker's mix
    flattening_step: float = 0.35

    # Algorithm 1, to refine the chances on a small network
    most_refined: int = 100  # candidates; a mix of some tens of sets must be able to cover them all
    refining: int = 48  # iterations, each with a larger LP than the last
    refined_gap: float = 0.005  # about the sampling error of its payoffs
    refined_patience: int = (
        4  # iterations within that gap, since greedy breaks ties by the luck of its sample
    )

    # One seed and no bent arc
    most_sources: int = 65_536  # up to so many entry points, every one is tried
    screening: tuple[Stage, ...] = (Stage(most_sources, 1, 0), Stage(256, 2, 0))  # ends each epoch instead
    source_nodes: float = 4e8  # the window entries to spend on them, which sets how tight the bound is

    def for_single_source(self) -> "Settings":
        """A lone seed's window lies in one region, so chances must gather far more, by larger steps."""
        return self._replace(
            first_step=2 * self.first_step,
            step_decay=self.step_decay**0.6,
            most_damped=2 * self.most_damped,
            temperature=2 * self.temperature,
            shortest=1.0,
            replayed=2 * self.replayed,
            epochs=(self.epochs[0] + 2, self.epochs[1]),
        )


SETTINGS = Settings()
