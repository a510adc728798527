r"""The distributions of Butterick et al. (2025), as generating functions.

Their operators have simple counterparts. Survival :math:`\mathbb{U}` (eq. 6–7) replaces ``z`` by
``1 + l (z - 1)``, reproduction :math:`\mathbb{F}` (eq. 8–9) replaces it by :math:`\psi(z)`, and a
convolution is a product. So eq. 13 to 19 are products over every sequence of ages that leads from
the common ancestor to a relative, each sequence taken as independent of the others.

For collateral kin a child is 0 while her mother is still of the age at which she gave birth, as
the equations are printed. For descendants she is 0 one interval later, on Caswell's clock, which is
what gives the paper's figures.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kinwidgets.models.chance.assumptions import Lives
from kinwidgets.models.chance.marks import combine
from kinwidgets.models.shared.network import Relation
from kinwidgets.rates.common import Floats, Ints, whole_number

_MOST_WORK = 6e9


def pmf_matrices(survival: float, births: Sequence[float], most: int) -> tuple[Floats, Floats]:
    """Build the matrices 𝕌 and 𝔽 of Butterick et al. (2025, eq. 7 and 9).

    Parameters
    ----------
    survival : float
        The probability that one person survives.
    births : sequence of float
        The probabilities that one person has 0, 1, 2, ... daughters.
    most : int
        The largest number of kin, the paper's Q.

    Returns
    -------
    U, F : ndarray
        Column j is the distribution of the survivors among j people, or of their daughters.

    Examples
    --------
    >>> pmf_matrices(0.5, [0.9, 0.1], 2)[0].tolist()
    [[1.0, 0.5, 0.25], [0.0, 0.5, 0.5], [0.0, 0.0, 0.25]]
    """
    size, pmf = whole_number("most", most) + 1, np.asarray(births, float)
    if not 0 <= survival <= 1 or pmf.ndim != 1 or pmf.min() < 0 or pmf.sum() > 1 + 1e-9:
        raise ValueError(
            "survival must be a probability, and births a list of them that sums to 1."
        )
    matrices = np.zeros((2, size, size))
    matrices[:, 0, 0] = 1
    for matrix, one in zip(matrices, (np.array([1 - survival, survival]), pmf), strict=True):
        for people in range(1, size):
            matrix[:, people] = np.convolve(matrix[:, people - 1], one)[:size]
    return matrices[0], matrices[1]


class Paths:
    """The generating function of one-sex descendants or collaterals, ``down`` generations deep."""

    def __init__(
        self, lives: Lives, members: Sequence[Relation], counted: Floats, same_age: Any
    ) -> None:
        self.lives, self.same_age = lives, same_age
        self.up, self.down, _ = members[0]
        self.sides = [] if same_age == "only" else [member.side for member in members]
        length = lives.horizon(self.up)
        self.share = float(lives.lines.shares[0])
        self.alive = lives.surviving(0, 0, length)
        self.seen = self.alive * lives.continued(counted[0], length)
        self.fertile = lives.fertile_ages(lives.births.mean[0], length)

    def daughters(self, age: int, z: Any, births: Any = None) -> Any:
        """ψ: the generating function of the daughters born at an age."""
        return (births or self.lives.births).pgf(0, age, 1 + self.share * (z - 1))

    def arguments(self, z: Any) -> Any:
        """What stands for z on each path from a first-generation birth: ``(time, path, point)``.

        It is 1, which leaves a product as it is, on a path that has not led to anyone yet.
        """
        paths = 1 + self.seen[:, None, None] * (z - 1)
        lag = 0 if self.up else 1
        for _ in range(self.down - 1):
            longer = np.ones((len(paths), len(self.fertile), *paths.shape[1:]), paths.dtype)
            for i, age in enumerate(self.fertile.tolist()):
                if self.alive[age] and age + lag < len(paths):
                    born = self.daughters(age, paths[: len(paths) - age - lag])
                    longer[age + lag :, i] = 1 + self.alive[age] * (born - 1)
            paths = longer.reshape(len(paths), -1, len(z))
        return paths

    def pgf(self, z: Any, focal_ages: Ints, mothers: Floats) -> Any:
        """Over ``(mother, focal_age, point)``: eq. 13, 16, 17, 19, D-9 or D-11."""
        lives, fertile = self.lives, len(self.fertile)
        # The age of the ancestor below the common one, as the sum of the ages at birth between.
        elapsed = [np.ones(1)] * len(mothers) if self.up < 2 else list(mothers)
        for _ in range(self.up - 2):
            elapsed = [np.convolve(each, lives.lines.parent_ages[0]) for each in elapsed]
        offsets = np.flatnonzero(np.any(elapsed, axis=0))
        times = np.unique(focal_ages[:, None] + offsets)
        work = (
            len(z)
            * float(fertile) ** self.down
            * (len(times) * (fertile / 2 + 8) if self.up else len(times) * 8)
        )
        if work > _MOST_WORK or len(z) * float(fertile) ** (self.down - 1) * len(self.seen) > 2e8:
            raise ValueError(
                f"The paper's method would take {work:.0e} steps for these kin. Ask for one "
                "focal_age, use five-year classes, or use method='exact'."
            )
        paths = self.arguments(z)
        if not self.up:
            return np.array([[self.of_focal(age, paths, z) for age in focal_ages]] * len(mothers))
        top = mothers if self.up == 1 else lives.lines.parent_ages[:1]
        starts = np.flatnonzero(top.any(0))
        mixed = np.tensordot(top[:, starts], self.of_ancestor(starts, times, paths, z), 1)
        at = np.searchsorted(times, focal_ages[:, None] + offsets)
        rows = np.broadcast_to(mixed, (len(mothers), *mixed.shape[1:]))
        return np.array([each[offsets] @ row[at] for each, row in zip(elapsed, rows, strict=True)])

    def of_focal(self, age: int, paths: Any, z: Any) -> Any:
        """Eq. 19."""
        births, product = self.lives.focal_births, np.ones_like(z)
        for at in self.lives.fertile_ages(births.mean[0], age).tolist():
            product = product * self.daughters(at, paths[age - at - 1], births).prod(0)
        return product

    def of_ancestor(self, starts: Ints, times: Ints, paths: Any, z: Any) -> Any:
        """By her age at the birth of Focal's line, and the time since, the product of all lines."""
        product = np.ones((len(starts), len(times), len(z)), z.dtype)
        surviving = np.array([self.lives.surviving(0, start, len(paths)) for start in starts])
        row_of = np.full(2 * len(paths) + 1, -1)
        row_of[times] = np.arange(len(times))
        sides = np.array(["older" in self.sides, bool(self.same_age), "younger" in self.sides])
        if self.lives.births.table is None and not self.same_age:
            taken = sides[np.sign(self.fertile - starts[:, None]) + 1]
            found = self._by_series(starts, times, paths, z, surviving[:, self.fertile] * taken)
            if found is not None:
                return found
        for age in self.fertile.tolist():
            columns = np.flatnonzero(sides[np.sign(age - starts) + 1])
            gaps = age - starts[columns]
            for since in np.unique(times[:, None] - gaps).tolist():
                if since < 0 or (paths[since] == 1).all():
                    continue
                rows = row_of[since + gaps]
                used = (since + gaps >= 0) & (rows >= 0)
                # She is surely alive for the older lines (eq. 11), and may be for the younger (14).
                alive = surviving[columns[used], age, None, None]
                factors = (1 + alive * (self.daughters(age, paths[since]) - 1)).prod(1)
                if 0 in gaps[used]:
                    factors[gaps[used] == 0] = self.twins(age, paths[since]).prod(0)
                product[columns[used], rows[used]] *= factors
        return product

    def _by_series(self, starts: Ints, times: Ints, paths: Any, z: Any, alive: Floats) -> Any:
        r"""The same product for Poisson births, far more quickly; None if births are too many.

        Each factor is :math:`1 + a (e^t - 1)`, where t is the mean number of daughters times a
        path's argument less one. Its logarithm is a power series in t, which converges within π,
        so the paths need only be summed once for each power.
        """
        means = (
            self.share * self.lives.continued(self.lives.births.mean[0], len(paths))[self.fertile]
        )
        steps = paths[: max(times.max() + starts.max() - self.fertile.min() + 1, 1)] - 1
        reach = means.max() * np.abs(steps).max((0, 1))
        is_near = reach < 1.5
        # Points above 1 serve only to bound the counts, and an infinite bound is a true one.
        if not (is_near | ((z.imag == 0) & (z.real > 1.5))).all() or not is_near.any():
            return None
        error = 1e-17 if z.dtype.kind == "c" else 1e-5  # and so a rough one will do
        count = int(np.log(error) / np.log(max(reach[is_near].max(), 1e-9) / np.pi)) + 2
        factor = alive / np.cumprod(np.arange(1.0, count + 1))[:, None, None]
        terms = np.zeros_like(factor)
        for n in range(count):  # the series of a logarithm, from that of its argument
            earlier = np.arange(1, n + 1)[:, None, None] * terms[:n] * factor[:n][::-1]
            terms[n] = factor[n] - earlier.sum(0) / (n + 1)
        sums, power = np.zeros((count, len(steps) + 1, is_near.sum()), z.dtype), 1
        steps, every_path = steps.compress(is_near, -1), np.ones(steps.shape[1])
        for n in range(count):
            power = power * steps
            sums[n, :-1] = combine(every_path, power)
            terms[n] *= means ** (n + 1)
        # Lines differ by the gap between their birth and that of Focal's line.
        gaps = self.fertile - starts[:, None]
        by_gap = np.zeros((len(starts), count, np.ptp(gaps) + 1))
        by_gap[np.arange(len(starts))[:, None], :, gaps - gaps.min()] = terms.transpose(1, 2, 0)
        since = times - np.arange(gaps.min(), gaps.max() + 1)[:, None]
        product = np.full((len(starts), len(times), len(z)), np.inf, z.dtype)
        lines = sums.take(np.maximum(since, -1), 1).reshape(by_gap[0].size, -1)
        logs = combine(by_gap.reshape(len(starts), -1), lines)
        product[..., is_near] = np.exp(logs).reshape(len(starts), len(times), -1)
        return product

    def twins(self, age: int, z: Any) -> Any:
        """Appendix D: the further daughters in a class, given that there is one."""
        number = np.arange(64)
        roots = np.exp(-2j * np.pi * number / 64)
        pmf = np.maximum(np.fft.ifft(self.daughters(age, roots)).real[1:], 0)
        pmf = pmf[: np.flatnonzero(pmf >= min(1e-15, pmf.max()))[-1] + 1]
        return np.polynomial.polynomial.polyval(z, pmf / pmf.sum())
