"""Table 1 of Caswell (2022), line by line with dense matrices. It uses nothing of the package."""

import numpy as np

LETTERS = "abcdghmnpqrstv"


def survival_matrix(p):
    matrix = np.diag(p[:-1], -1)
    matrix[-1, -1] = p[-1]
    return matrix


def fertility_matrix(f):
    matrix = np.zeros((len(f), len(f)))
    matrix[0] = f
    return matrix


def blocks(rates, lineage):
    """U, F and F* for the sexes that the lineage follows, with their shares and fertility."""
    share = float(rates.female_share)
    sexes = {"both": ["female", "male"]}.get(lineage, [lineage])
    alpha = [share if sex == "female" else 1 - share for sex in sexes]
    us = [survival_matrix(rates.survival.sel(sex=sex).values) for sex in sexes]
    fs = [fertility_matrix(rates.fertility.sel(sex=sex).values) for sex in sexes]
    order = range(len(sexes))
    u = np.block([[us[i] * (i == j) for j in order] for i in order])
    f = np.block([[alpha[i] * fs[j] for j in order] for i in order])
    f_star = np.block([[alpha[i] * fs[j] * (j == 0) for j in order] for i in order])
    return u, f, f_star, alpha, np.array([each[0] for each in fs])


def stable_vector(u, f_star, sexes):
    n = len(u) // sexes
    leslie = u + f_star
    values, vectors = np.linalg.eig(leslie[:n, :n])
    best = np.argmax(values.real)
    w = (vectors[:, best] / vectors[0, best]).real
    if sexes == 1:
        return w
    men = np.linalg.solve(values[best].real * np.eye(n) - u[n:, n:], leslie[n:, :n] @ w)
    return np.concatenate([w, men])


def paper_kin(rates, lineage="both", focal_sex=None, parents=None):
    """Living kin over (kin, sex, focal_age, kin_age)."""
    u, f, f_star, alpha, fertility = blocks(rates, lineage)
    sexes, n = fertility.shape
    if parents is None:
        parents = fertility * stable_vector(u, f_star, sexes).reshape(sexes, n)
    pi = parents / parents.sum(1, keepdims=True)
    mother, either = pi[0], pi.sum(0)
    none = np.zeros(sexes * n)

    def run(start, subsidy=None):
        k = np.zeros((n, sexes * n))
        k[0] = start
        for x in range(n - 1):
            k[x + 1] = u @ k[x] + (0 if subsidy is None else subsidy[x])
        return k

    def descendants(own):
        a = run(none, np.outer(own, np.kron(alpha, np.eye(n)[0])))
        b = run(none, a @ f.T)
        return a, b, run(none, b @ f.T)

    a, b, c = descendants(fertility[0])
    d = run(pi.ravel())
    g = run(either @ d)
    h = run(either @ g)
    m = run(mother @ a)
    n_ = run(none, d @ f_star.T)
    p = run(mother @ b, m @ f.T)
    q = run(none, n_ @ f.T)
    r = run(either @ m)
    s = run(either @ n_, g @ f_star.T)
    t = run(either @ p, r @ f.T)
    v = run(either @ q, s @ f.T)
    if focal_sex:
        a, b, c = descendants(rates.fertility.sel(sex=focal_sex).values)
    kin = np.stack([a, b, c, d, g, h, m, n_, p, q, r, s, t, v])
    return kin.reshape(14, n, sexes, n).swapaxes(1, 2)
