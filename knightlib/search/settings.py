"""Every tuning constant of the method for large games, with its reason. Each serves one purpose.

*Work* is counted in units of about one arc visited. One core does some 10⁸ of them in a second. The
numbers that kernels add to their work are estimates of what they cost, and tune nothing.
"""

import math
from typing import NamedTuple

from ..model.game import Game

_MAX_ENTRY_POINTS = 65_536  # up to so many, `audit` promises to try every one


def has_single_source(game: Game) -> bool:
    """Whether every attack is one seed, and there are few enough to try them all."""
    adjusts = game.c2 > 0 and bool((game.network.low < game.network.high).any())
    return game.most_seeds == 1 and not adjusts and len(game.entries) <= _MAX_ENTRY_POINTS


class MoveSettings(NamedTuple):
    """How the local search proposes changes. Kernels read these, so each keeps its type."""

    # A simulated infection, or an arc with p = 1, counts as this sure. So no node looks wholly free.
    trust: float = 0.97
    # The backward pass stops at the last round of which this share is in the window.
    min_round_share: float = 0.05
    # A node's arcs are valued only if it is infected with this chance.
    min_spreader_chance: float = 0.05
    # The credit of an outbreak just under α, so that even a hopeless attack has a slope to climb.
    trace_credit: float = 2e-4
    # The most seeds that a small move drops. Simulation can tell such moves apart.
    small_move: int = 3
    # The misfit that is free, as a share of β. The right amount differs between games, so moves draw it.
    slack: tuple[float, float] = (0.01, 0.2)
    # What an arc must gain to be worth adjusting, in prices. Moves draw this too.
    arc_cost: tuple[float, float] = (0.03, 10.0)
    # The range of an attack's urgency. Even where no outbreak fell short, a little prefers safer seeds.
    urgency: tuple[float, float] = (2e-4, 20.0)
    # Above this urgency a variant's outbreaks are followed past their window.
    pressing_urgency: float = 0.05
    # And only to this share of the limit.
    variant_reach: float = 1.0
    # The share of an attack's urgency that each of its variants has at least.
    inherited_urgency: float = 0.0
    # A factor on it, which moves draw. `Reach` values one node at a time, and several can add far more.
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
    slow_starts: float = 0.0  # the share of the starts that fill the window from dead ends
    slow_round: int = 3  # up to which the one seed that leads to α should yield little
    max_steps_per_world: int = 4  # on the same judging worlds, lest the attacks fit them
    deep_window: int = 16  # a window of so many nodes for each seed is many rounds deep

    # Reaching α
    relaxed_alpha: float = 0.05  # of the nodes; an outbreak that gets so far seldom stops soon after
    relaxed_starts: int = 16  # the random attacks that are tried before the relaxed game is solved
    relaxed_samples: int = 1024  # the outbreaks that tell whether those go on to the real α
    max_shortfall: float = 0.002  # the share of them that may stop in between, if the relaxed game is to do
    stalling_share: float = 0.002  # outbreaks are followed past the size beyond which so few have stopped
    reach_margin: float = 1.3  # by this factor
    max_blur: float = 0.15  # of α; a wider ramp would reward outbreaks that plainly fall short
    survey_attacks: int = 8  # whose outbreaks measure `Reach`
    survey_dropped: float = 0.1  # the share of their seeds that half of them lack
    survey_memory: float = 0.85  # what the earlier surveys count beside a new one, which alone is noisy
    survey_share: float = 0.05  # of all work
    barely: float = 0.15  # α is barely reached if this share of the starts' large outbreaks stop short of it

    # The audit
    wave: tuple[Stage, ...] = (Stage(32, 1, 16, 1e7), Stage(16, 2, 16, 1e7), Stage(8, 4, 16, 1e7))
    polish: Stage = Stage(4, 16, 16, 1e7)  # for the best of all waves so far
    min_waves: int = 2  # so that one can confirm the other
    cheap_waves: int = 2  # the same, until `patient_work` is spent
    verdict_blocks: int = 64  # on which a wave's gain is measured
    gain: float = 0.002  # less is no reason to go on: the interval of a reported utility is about as wide
    # The same for a strategy of Algorithm 1 that is known to be worse than uniform monitors. Its utility
    # differs by tenths from one iteration to the next, so thousandths are not worth a longer search.
    coarse_gain: float = 0.01
    relative_gain: float = 0.05  # or this share of the attacker's chance, where it has little to lose
    hopeless: float = 2e-4  # an attacker's chance this small is as good as none
    agreement: float = 5.0  # two waves that end within so many gains of the best attack confirm it
    near_unbeatable: float = 0.01  # an attack that seems this near to the least possible utility is checked
    patience: int = 6  # the idle waves that end a search without that, since a rare start may do far better
    patient_work: float = 2e9  # past this work one idle wave ends it anyway
    max_audit_work: float = 1.6e10  # after which an audit is cut short
    known_attacks: int = 8  # that an audit also starts from; more would dilute its work

    # Samples
    samples: int = 16_384  # the fresh outbreaks on which an attack is scored
    min_samples: int = 2048  # however costly they are
    large_alpha: int = 12_500  # above this a block of worlds takes most of a second, so fewer are run
    window_entries: float = 3e6  # the nodes in all the windows that are sampled from a mix
    mix_samples: tuple[int, int] = (2048, 65_536)  # the fewest such windows, and the most

    # The attacker oracle against monitor sets
    oracle: Stage = Stage(8, 2, 4, 1e6)  # for each call, of which there are hundreds
    oracle_seeds: int = 40  # in all the attacks that it keeps, so that it keeps fewer large ones
    oracle_steps_per_node: float = 0.025  # of the window, if that comes to more steps

    # The attacker oracle against coverages
    population: int = 8  # the attacks in play: with more, each would lag further behind the coverage
    population_steps: int = 2  # of the local search, in each iteration
    variants: int = 8  # on each island, in a step
    trials: int = 1  # for each variant in a step
    few_seeds: int = 5  # up to so many, the backward pass has little to go by
    answers: int = 4  # the attacks that it returns
    recalled: int = 16  # the earlier answers that are scored again in each iteration
    tournament: int = 3  # one is recalled if its last score is the best of so many
    restart: float = 0.08  # how often the weakest attack gives way to a new start
    revive: float = 0.4  # or to the best recalled one, so that no kind of attack is forgotten
    clone: float = 0.0  # or to a copy of the strongest; the copies deepen the search, but narrow it
    grace: int = 20  # the iterations that a new start needs before it can be judged
    opinion: tuple[Stage, ...] = (Stage(16, 1, 10), Stage(8, 2, 6))  # the second opinion's search
    opinion_places: float = 0.05  # the share of the earlier answers that its attacks take, being stronger
    opinion_share: float = 0.05  # of `max_loop_work`, after which that is cut short

    # The smoothed defender oracle
    first_surveys: int = 0  # if any, the first coverage grows with each node's help in reaching α
    help_power: float = 1.3  # to this power, since the attacker takes the best spreaders first
    even_share: float = 0.05  # and from this share of their mean, so that every node starts with some
    # A listed attack counts e times less than the strongest if its chance is lower by this, times the square
    # root of that chance. The sampling error of a chance goes with its square root too.
    temperature: float = 0.02
    first_step: float = 4.5  # large, to get away from the first coverage quickly
    step_decay: float = 0.65  # over one phase
    # The range of the step's divisor, which grows with a node's probability. Most nodes must get to 0
    # quickly, and without an upper end a bottleneck could never fill up.
    damping: tuple[float, float] = (0.3, 6.3)
    factor: tuple[float, float] = (0.5, 3.0)  # the range by which one step multiplies a probability
    min_chance: float = 0.01  # as a share of the uniform one, so that a neglected node can recover

    # Algorithm 1 on coverages
    payoff_blocks: int = 2  # on which an attack's payoffs are measured
    idle_rows: int = 10  # a coverage leaves the list after so many iterations without weight
    listed_attacks: int = 640  # past which the weaker half leave the list
    # With few seeds, only so many stay. Their payoffs are then less exact, so a list of the strongest
    # would fill up with those that are most overrated.
    newest_attacks: int = 60
    entering: int = 32  # the attacks that are brought into the LP at a time
    lp_slack: float = 0.03  # the share of the attacker's chance by which an attack outside it may be stronger
    recency: float = 3.0  # iteration t counts t^(this - 1) times in the mean, so the late ones decide
    iterations_per_monitor: float = 2.7  # in a phase, since a window is about 1 / k of what must be evened
    # The least, since the attacks in play must change many times over, and the most, since each costs an LP.
    iterations: tuple[int, int] = (80, 300)
    min_stake: float = 0.01  # phases shrink with the attacker's chance, down to this one
    phases: tuple[int, int] = (6, 8)  # the least, and the most: later steps would be too small to count
    warm_up: int = 2  # the phases that it takes to learn which nodes share windows
    settled: float = 0.008  # the loop ends once two second opinions in a row differ by no more
    max_loop_work: float = 4e9  # of the least number of phases, which are shortened to fit
    attacker_draws: int = 8192  # the most attacks in the attacker's mean strategy

    # Strata
    strata_effort: float = 0.6  # the share of a mix's windows on which they are grown
    stratum_batches: int = 8  # in which a stratum is filled; more would follow its windows more closely
    stratum_slack: float = 0.01  # the share of a stratum that may stay empty

    # The upper bound
    ceiling_steps: int = 48  # of the updates that lower the ceiling
    ceiling_smoothing: float = (
        0.05  # nodes whose loads lie within this share of the k-th get part of a monitor
    )

    # The greedy oracle, as an alternative to the smoothed one
    refinement_work: float = 3e5  # iterations × candidates: more candidates cost more, and gain less
    refinement_iterations: tuple[int, int] = (64, 300)  # the least that are worth trying, and the most
    max_oracle_work: float = 4e9  # of its attacker oracle
    refinement_patience: int = 2  # one iteration without a gap can be the oracles' bad luck
    refinement_lag: float = 0.05  # the utility by which it may trail its course
    refinement_stake: float = 0.002  # it is not tried against chances that leave the attacker less
    averaged_share: float = 1 / 8  # of its equilibria, the last: earlier ones are weaker

    # One seed and no adjusted edge
    source_entries: float = 4e8  # the window entries to spend on the seeds, which sets how tight the bound is
    max_source_samples: int = 131_072  # of one seed

    def worthwhile(self, attackers_chance: float) -> float:
        """The least gain that is a reason to go on. It shrinks where the attacker has little to lose."""
        return min(self.gain, self.relative_gain * max(attackers_chance, self.hopeless))

    def for_barely_reached(self) -> "Settings":
        """Following outbreaks to α is then nearly all the work, so moves are fewer, and better aimed.

        Each seed adds a little to the outbreak's size, so `Reach` is a good guide to what several add.
        """
        return self._replace(
            moves=self.moves._replace(variant_reach=0.3, inherited_urgency=0.5, urgency_factor=(0.4, 2.5)),
            survey_share=0.1,
            wave=(Stage(16, 1, 8, 5e7), Stage(8, 2, 8, 5e7), Stage(4, 4, 8, 5e7)),
            polish=Stage(2, 8, 8, 5e7),
            gain=0.003,
            patient_work=5e8,
            first_surveys=12,
            recalled=8,
            clone=0.3,
            first_step=2.0,
            max_loop_work=3e9,
            opinion=(Stage(12, 1, 4), Stage(4, 2, 4)),
            max_oracle_work=1.6e9,
        )

    def for_deep_windows(self) -> "Settings":
        """The best attacks then lie in a few places that a start seldom hits, so both sides look longer."""
        return self._replace(cheap_waves=8, patient_work=6e9, iterations=(180, 300))

    def for_game(self, game: Game) -> "Settings":
        """What the game's rules call for, before any outbreak has been seen."""
        if has_single_source(game):
            # A lone seed's window lies in one region, so the coverage must gather far more, by larger steps.
            # A second opinion screens every seed, so its first stage has no number of attacks.
            return self._replace(
                clone=0.3,
                temperature=0.03,
                first_step=10.0,
                step_decay=0.7,
                damping=(0.3, 12.3),
                iterations_per_monitor=6.0,
                iterations=(180, 300),
                opinion=(Stage(0, 1, 0), Stage(256, 2, 0)),
            )
        settings = self
        if game.sensitivity < 1:  # the utility is flatter, so a search gains slowly and must not stop early
            settings = self._replace(cheap_waves=4, gain=0.001)
        exploring = settings._replace(trials=2, clone=0.3, max_loop_work=8e9)
        if game.most_seeds <= self.few_seeds:
            return exploring
        if game.model == "repeated":
            # One seed is then enough to reach α, so the others can fill the window from dead ends. Such an
            # attack needs a slow start, and many steps to overtake a fast one.
            return exploring.for_deep_windows()._replace(
                slow_starts=0.5, population=16, restart=0.2, grace=50, opinion=self.wave, max_loop_work=1.6e10
            )
        if game.ties == "attacker":
            # A burst of infections then closes the window early. Small moves seldom find such attacks.
            return exploring.for_deep_windows()._replace(iterations_per_monitor=5.0)
        return settings


SETTINGS = Settings()


class Resources(NamedTuple):
    """What a search may use."""

    effort: float
    threads: int = 1
    settings: Settings = SETTINGS
