"""`python -m benchmarks.buckling.joint_fit FOLDER` fits the joints' network anew, and writes its weights.

FOLDER keeps the solved joints. The misfit is in the energy of loads that balance, as for a solved joint's
end zones. It counts once with the coupling, and once without, so that the zones do all that they can alone.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.linalg import block_diag, orth
from threadpoolctl import threadpool_limits

from benchmarks.buckling.joint_samples import FITTED_SEEDS, solved_joint
from fem.backend.arrays import Floats
from fem.elements.arm_pairs import MUTUAL_TERMS, TERMS, ArmPairs
from fem.elements.joints import network
from fem.elements.joints.arms import Arms, beam_compliance, compliance_terms, term_factors
from fem.elements.joints.fitted import ArmTable
from fem.elements.joints.network import Layers, summed_rows

Weights = dict[str, Floats]

_MESSAGES = 24
_STATES = 40
_HIDDEN = 32
_JOINTS_PER_STEP = 20
_EPOCHS = 120
_RATE = 6e-3
_DECAY = 0.02
# The typical loads are those in arms this many radii long, whose far ends move at random.
_USUAL_LENGTH = 8.0
# Loads from an even strain are the commonest, so they are made larger by this share.
_EVEN_STRAIN = 0.6
# Loads that do not balance should cause no slip. They are this much smaller than the others.
_UNBALANCED = 0.15
_ZONES_ALONE = 0.3
_RIDGE = 4e-3
# A joint whose misfit is above this counts less than by its square.
_USUAL_MISFIT = 0.03


def arm_table(joints: Sequence[Arms]) -> ArmTable:
    hubs = np.repeat(np.arange(len(joints)), [len(each.radii) for each in joints])
    return ArmTable.of(
        np.arange(len(hubs)),
        hubs,
        np.vstack([each.axes for each in joints]),
        np.concatenate([each.radii for each in joints]),
        np.outer([each.on_wall for each in joints], [0.0, 0.0, 1.0]),
        np.array([each.pinned for each in joints]),
        np.array([each.poisson_ratio for each in joints]),
    )


def typical_loads(arms: Arms) -> tuple[Floats, Floats]:
    """As columns: the loads that balance, and those that do not. Each gives the arms an energy near one."""
    count = len(arms.radii)
    values, vectors = np.linalg.eigh(beam_compliance(arms, np.full((count, 4), _USUAL_LENGTH)))
    loads = block_diag(*vectors / np.sqrt(np.where(arms.loaded[:, None], values, np.inf))[:, None])
    resultants = np.tile(np.eye(6)[6 if arms.on_wall else 3 * arms.pinned :], count) @ loads
    unbalanced = np.linalg.pinv(resultants) @ resultants
    balanced = np.eye(6 * count) - unbalanced
    gradients = np.eye(9).reshape(9, 3, 3)
    moves = np.pad(arms.axes @ (gradients + gradients.transpose(0, 2, 1)), [(0, 0), (0, 0), (0, 3)])
    even = orth(balanced @ loads.T @ moves.reshape(9, -1).T, 1e-6)
    return loads @ (balanced + _EVEN_STRAIN * even @ even.T), loads @ unbalanced


class Batch:
    """Some solved joints. Their matrices lie one after another in a flat array."""

    def __init__(self, solved: Sequence[tuple[Arms, Floats]]) -> None:
        self.table = table = arm_table([arms for arms, _ in solved])
        self.beam_terms = np.zeros((len(table.hubs), 6, 36))
        terms = np.vstack([compliance_terms(arms) for arms, _ in solved])
        self.beam_terms[table.ends >= 0] = terms.reshape(-1, 6, 36)
        counts = np.bincount(table.hubs)
        self.starts = np.cumsum([0, *(6 * counts) ** 2])
        self.joints = []
        for arms, excess in solved:
            wall = [(0, 6 * arms.on_wall), (0, 0)]
            balanced, unbalanced = (np.pad(each, wall) for each in typical_loads(arms))
            target = balanced[: len(excess)].T @ excess @ balanced[: len(excess)]
            self.joints.append((balanced, balanced + _UNBALANCED * unbalanced, target))

        def block_places(rows: Floats, columns: Floats) -> Floats:
            hubs = table.hubs[rows]
            first_arms = (np.cumsum(counts) - counts)[hubs]
            row_numbers = 6 * (rows - first_arms)[:, None, None] + np.arange(6)[:, None]
            column_numbers = 6 * (columns - first_arms)[:, None, None] + np.arange(6)
            places = row_numbers * 6 * counts[hubs, None, None] + column_numbers
            return self.starts[hubs, None] + places.reshape(-1, 36)

        self.owners = table.pairs.ravel()
        self.others = table.pairs[:, ::-1].ravel()
        self.diagonal = block_places(*2 * [np.arange(len(table.hubs))])
        self.mutual = block_places(self.others, self.owners)
        self.blocks = self._blocks()

    def _blocks(self) -> Floats:
        """(2p, TERMS, 36): each term's block of the compliance, found by probing each pair alone."""
        table = self.table
        scales = table.sizes[:, None, None] ** -np.repeat([0.5, 1.5], 3)
        readers = (table.readers() * scales)[self.owners]
        rows = np.arange(len(self.owners))
        blocks = np.zeros((len(table.pairs), 2, TERMS, 6, 6), dtype=np.float32)
        for side, term in np.ndindex(2, TERMS):
            terms = np.zeros((len(table.pairs), 2, TERMS), dtype=np.float32)
            terms[:, side, term] = 1
            pairs = ArmPairs(rows, table.axes[self.owners], readers, rows.reshape(-1, 2), terms)
            moved = 1 - side if term < MUTUAL_TERMS else side
            for component in range(6):
                loads = np.zeros((len(rows), 6))
                loads[side::2, component] = 1
                blocks[:, side, term, :, component] = pairs.slips(loads)[moved::2]
        return blocks.reshape(-1, TERMS, 36)

    def misfits(self, layers: Layers) -> tuple[Floats, Floats, Floats]:
        """Each joint's misfit with the coupling and without, and the loss's slopes by zones and by terms."""
        table = self.table
        zones = layers.zones * table.sizes[:, None]
        beams = np.zeros(self.starts[-1])
        beams[self.diagonal] = np.einsum("at,atx->ax", term_factors(zones), self.beam_terms)
        terms = layers.terms.astype(np.float32)[:, None]
        mutual_blocks, own_blocks = np.split(self.blocks, [MUTUAL_TERMS], axis=1)
        halves = np.zeros_like(beams)
        halves[self.mutual] = (terms[..., :MUTUAL_TERMS] @ mutual_blocks)[:, 0]
        own = (terms[..., MUTUAL_TERMS:] @ own_blocks)[:, 0].astype(np.float64)
        halves[self.diagonal] = summed_rows(own, self.owners, len(zones)) / 2

        by_beams = np.empty_like(beams)
        by_coupling = np.empty_like(beams)
        misfits = []
        for start, (balanced, loads, target) in zip(self.starts, self.joints, strict=False):
            span = slice(start, start + len(loads) ** 2)
            alone = target + balanced.T @ beams[span].reshape(len(loads), -1) @ balanced
            half = loads.T @ halves[span].reshape(len(loads), -1) @ loads
            left = alone - half - half.T
            misfits.append([np.sqrt(np.vdot(each, each) / len(each)) for each in (left, alone)])
            weight = 1 / np.hypot(misfits[-1][0] / _USUAL_MISFIT, 1)
            by_beams[span] = (balanced @ (weight * (left + _ZONES_ALONE * alone)) @ balanced.T).ravel()
            by_coupling[span] = (loads @ (-weight * left) @ loads.T).ravel()

        by_factors = np.einsum("atx,ax->at", self.beam_terms, by_beams[self.diagonal])
        by_zones = by_factors[:, :4] + _RIDGE**2 * zones
        by_zones[:, 3] += by_factors[:, 4] * zones[:, 3] + by_factors[:, 5] * zones[:, 3] ** 2
        by_coupling = by_coupling.astype(np.float32)
        by_mutual = 2 * mutual_blocks @ by_coupling[self.mutual][..., None]
        by_own = own_blocks @ by_coupling[self.diagonal][self.owners, :, None]
        by_terms = np.hstack([by_mutual, by_own])[..., 0].astype(np.float64)
        return np.array(misfits), by_zones * table.sizes[:, None], by_terms

    def gradient(self, weights: Weights) -> tuple[Floats, Weights]:
        """The misfits, and the loss's slopes by the weights. This retraces `network.forward`."""
        table = self.table
        count = len(table.hubs)
        layers = network.forward(weights, table.hubs, table.axes, table.traits, table.pairs)
        misfits, by_zones, by_terms = self.misfits(layers)
        slopes = {}

        def back(name: str, inputs: Floats, by_outputs: Floats) -> Floats:
            slopes[name] = inputs.T @ by_outputs
            return by_outputs @ weights[name].T

        by_second = back("terms", layers.second_hidden, by_terms) * _ramp_slope(layers.second_hidden)
        by_first = back("hidden", layers.first_hidden, by_second) * _ramp_slope(layers.first_hidden)
        back("pair", layers.pair_traits, by_first)
        by_zones[:, 3] *= _ramp_slope(layers.zones[:, 3])
        by_states = back("zones", layers.states, by_zones)
        by_states += back("owner", layers.states, summed_rows(by_first, self.owners, count))
        by_states += back("other", layers.states, summed_rows(by_first, self.others, count))
        by_inputs = back("joint", layers.joint_inputs, by_states * _ramp_slope(layers.states))
        by_mean = summed_rows(by_inputs[:, _STATES : 2 * _STATES].copy(), table.hubs, len(self.joints))
        by_own = by_inputs[:, :_STATES] + by_mean[table.hubs] * table.traits[:, network.SHARE, None]
        by_inputs = back("arm", layers.arm_inputs, by_own * _ramp_slope(layers.joint_inputs[:, :_STATES]))
        by_cover = by_inputs[:, :_MESSAGES] * (1 - layers.arm_inputs[:, :_MESSAGES]) ** 2
        back("message", layers.pair_traits, by_cover[self.owners] * _ramp_slope(layers.messages))
        return misfits, slopes


def _ramp_slope(outputs: Floats) -> Floats:
    return np.sqrt(np.minimum(outputs, 1))


class _Soap:
    """Adam along the principal axes of one matrix's gradients (Vyas et al., 2024)."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.steps = 0
        self.momentum = np.zeros(shape)
        self.variance = np.zeros(shape)
        self.spreads = [np.zeros((size, size)) for size in shape]
        self.axes: list[Floats] = []

    def direction(self, slope: Floats) -> Floats:
        for spread, square in zip(self.spreads, (slope @ slope.T, slope.T @ slope), strict=True):
            spread += 0.01 * (square - spread)
        if self.steps < 20 or self.steps % 20 == 0:
            self.axes = [np.linalg.eigh(spread)[1] for spread in self.spreads]
        self.steps += 1
        left, right = self.axes
        self.momentum += 0.05 * (slope - self.momentum)
        self.variance += 0.02 * ((left.T @ slope @ right) ** 2 - self.variance)
        deviation = np.sqrt(self.variance / (1 - 0.98**self.steps)) + 1e-10
        return left @ (left.T @ self.momentum @ right / deviation).clip(-1, 1) @ right.T


def _first_weights(random: np.random.Generator) -> Weights:
    traits = len(network.ARM_TRAITS)
    shapes = {
        "message": (network.PAIR_TRAITS, _MESSAGES),
        "arm": (_MESSAGES + traits, _STATES),
        "joint": (2 * _STATES + traits, _STATES),
        "zones": (_STATES, 4),
        "pair": (network.PAIR_TRAITS, _HIDDEN),
        "owner": (_STATES, _HIDDEN),
        "other": (_STATES, _HIDDEN),
        "hidden": (_HIDDEN, _HIDDEN),
        "terms": (_HIDDEN, TERMS),
    }
    weights = {name: random.normal(size=shape) / np.sqrt(shape[0]) for name, shape in shapes.items()}
    weights["message"][0] -= 0.7
    weights["terms"] *= 0.01
    return weights


def fit(batches: Sequence[Batch], epochs: int = _EPOCHS) -> Weights:
    random = np.random.default_rng(0)
    weights = _first_weights(random)
    optimisers = {name: _Soap(each.shape) for name, each in weights.items()}
    for epoch in range(epochs):
        rate = _RATE * min((epoch + 1) / 3, 1, 1.5 * (1 - epoch / epochs))
        misfits = []
        for index in random.permutation(len(batches)):
            own_misfits, slopes = batches[index].gradient(weights)
            misfits.append(own_misfits)
            for name, slope in slopes.items():
                weights[name] -= rate * (optimisers[name].direction(slope) + _DECAY * weights[name])
        if (epoch + 1) % 10 == 0:
            coupled, alone = np.median(np.vstack(misfits), axis=0)
            print(
                f"epoch {epoch + 1}: median misfit {coupled:.4f}, or {alone:.4f} with zones alone", flush=True
            )
    return weights


def batches_of(seeds: Sequence[int], folder: Path) -> list[Batch]:
    groups = np.array_split(seeds, len(seeds) // _JOINTS_PER_STEP)
    return [Batch([solved_joint(int(seed), folder) for seed in group]) for group in groups]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.buckling.joint_fit", description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    with threadpool_limits(1):
        weights = fit(batches_of(FITTED_SEEDS, folder))
        np.savez(network.WEIGHTS_FILE, **{name: each.astype(np.float32) for name, each in weights.items()})
        unseen = batches_of(range(FITTED_SEEDS.stop, FITTED_SEEDS.stop + 100), folder)
        misfits = np.vstack([batch.gradient(weights)[0] for batch in unseen])
    median, worst_tenth = np.quantile(misfits[:, 0], [0.5, 0.9])
    print(f"on {len(misfits)} other joints: median misfit {median:.4f}, and a tenth above {worst_tenth:.4f}")


if __name__ == "__main__":
    main()
