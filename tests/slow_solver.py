"""The mean field once more, slowly, in 120 digits. It shares no code and no method with motorlib.

The presets' networks are written out by hand, the master equation is solved by elimination at each
density, and roots and maxima are found by plain bracketing.
"""

import itertools

from mpmath import exp, log, mp, mpf

mp.dps = 120
KT, STEP, K_EQ = mpf(4.1), mpf(8), mpf(4.9e11)


def network(parameters, dmu, force):
    """Rows of (from, to, forward rate, backward rate, steps, ATP), and the exit states."""
    k = {name: mpf(value) for name, value in parameters.items()}
    x = -mpf(force) * STEP / KT
    slow, fast = exp(-k["theta"] * x), exp((1 - k["theta"]) * x)
    if "omega0" in k:
        return [(0, 0, k["omega0"] * exp(dmu) * slow, k["omega0"] * fast, 1, 1)], [0]
    atp = exp(dmu) * k["adp"] * k["pi"] / K_EQ
    g1, g2 = (2 / (1 + exp(k[chi] * x)) for chi in ("chi1", "chi2"))
    bias = k["step_forward"] / k["step_back"]
    adp_on = (
        bias * k["adp_off"] * k["hydrolysis"] * k["atp_on"] / (k["pi_on"] * k["atp_off"] * K_EQ)
    )
    step = k["step_forward"] * slow, k["step_back"] * fast
    release = k["adp_off"] * g1, adp_on * k["adp"] * g1, 0, 0
    split = k["hydrolysis"] * g1, k["pi_on"] * k["pi"] * g1, 0, 0
    rows = [
        (3, 0, *step, 1, 0),
        (0, 1, *release),
        (1, 2, *split),
        (2, 3, k["atp_on"] * atp * g2, k["atp_off"] * g2, 0, 1),
        (3, 4, *release),
        (4, 5, *split),
        (5, 0, k["atp_on"] * atp * g2, k["atp_off"] / bias**2 * g2, 0, 1),
    ]
    if "second_step" not in k:
        return rows, range(6)
    second = (5, 2, *(rate * k["second_step"] for rate in step), 1, 0)
    return [*rows, (0, 6, *split), (6, 2, *release), second], [6]


def one_motor(rows, exits, vacancy, strong):
    """Steps and ATP a second, and the share of motors that can leave."""
    n = 1 + max(max(row[:2]) for row in rows)
    scale = [vacancy if strong or row[4] else 1 for row in rows]
    a = [[mpf(0)] * (n + 1) for _ in range(n)]
    for (i, j, forward, backward, _, _), s in zip(rows, scale, strict=True):
        for start, end, rate in ((i, j, forward * s), (j, i, backward * s)):
            a[end][start] += rate
            a[start][start] -= rate
    a[-1] = [mpf(1)] * (n + 1)
    for i in range(n):
        for j in range(n):
            if j != i and a[j][i]:
                factor = a[j][i] / a[i][i]
                a[j][i:] = [u - factor * v for u, v in zip(a[j][i:], a[i][i:], strict=True)]
    p = [a[i][n] / a[i][i] for i in range(n)]
    flux = [s * (p[r[0]] * r[2] - p[r[1]] * r[3]) for r, s in zip(rows, scale, strict=True)]
    steps, atp = (sum(f * row[c] for f, row in zip(flux, rows, strict=True)) for c in (4, 5))
    return steps, atp, sum(p[i] for i in exits)


def root(f, a, b, tolerance=1e-30):
    """Bisect to a width of one, then false position with the Illinois halving."""
    fa, fb = f(a), f(b)
    assert (fa > 0) != (fb > 0)
    while abs(b - a) > tolerance and fb:
        c = (a + b) / 2 if abs(b - a) > 1 else b - fb * (b - a) / (fb - fa)
        fc = f(c)
        a, fa = (b, fb) if (fc > 0) != (fb > 0) else (a, fa / 2)
        b, fb = c, fc
    return b


def steady_state(parameters, track, dmu, force):
    kind, strong = type(track).__name__, track.exclusion == "strong"
    rows, exits = network(parameters, mpf(dmu), force)

    def at(s):  # s = log(vacancy / density)
        density, vacancy = 1 / (1 + exp(s)), 1 / (1 + exp(-s))
        return density, vacancy, *one_motor(rows, exits, vacancy, strong)

    def current(s):
        density, _, steps, _, _ = at(s)
        return density * steps

    def balance(s):
        density, vacancy, _, _, leaving = at(s)
        return log(alpha * vacancy / (beta * density * leaving))

    def exit_excess(s):
        _, _, steps, _, leaving = at(s)
        return steps / (beta * leaving) - 1

    phase = None
    if kind in ("Free", "Ring"):
        density = mpf(getattr(track, "density", 0))
        steps, atp, _ = one_motor(rows, exits, 1 - density, strong)
    else:
        alpha, beta = mpf(track.alpha), track.beta0 * exp(-track.phi * mpf(force) * STEP / KT)
        if kind == "Langmuir":
            s = root(balance, mpf(-150), mpf(150))
        elif one_motor(rows, exits, mpf(1), strong)[0] <= 0:
            return {"phase": "stalled"}
        else:
            top = mpf(8)
            while current(top) <= 0 or current(top + 1) > current(top):
                top += 1
            while current(top - 1) > current(top):
                top -= 1
            tiny = mpf("1e-25")
            top = root(lambda s: current(s + tiny) - current(s - tiny), top - 1, top + 1)
            options = [(current(top), "MC", top)]
            if current(top) > alpha * at(top)[1]:
                s = root(lambda s: log(current(s) * (1 + exp(-s)) / alpha), top, mpf(200))
                options.append((current(s), "LD", s))
            if exit_excess(top) > 0:
                s = root(exit_excess, mpf(-170), top)
                options.append((current(s), "HD", s))
            _, phase, s = min(options)
        density, _, steps, atp, _ = at(s)
    power = -mpf(force) * STEP * steps
    return {
        "force": mpf(force),
        "velocity": STEP * steps,
        "hydrolysis_rate": atp,
        "density": density,
        "power": power,
        "efficiency": power / (dmu * KT * atp),
    } | ({"phase": phase} if phase else {})


def stall(parameters, dmu):
    def speed(force):
        return one_motor(*network(parameters, mpf(dmu), force), mpf(1), False)[0]

    return root(speed, -(dmu + 1) * KT / STEP, mpf(0), mpf("1e-60"))


def max_power(parameters, track, dmu, scan=24):
    """Bisect every change of phase on a grid, then take a golden section of every peak."""
    end = stall(parameters, dmu)

    def at(t):
        return steady_state(parameters, track, dmu, end / (1 + exp(-t))) | {"t": t}

    grid = [log(mpf(i) / (scan - i)) for i in range(1, scan)]
    todo = [at(t) for t in (mpf(-8), *grid, mpf(6), mpf(12), mpf(45))]
    stretches = [[todo.pop(0)]]
    while todo:
        left, right = stretches[-1][-1], todo[0]
        if left.get("phase") == right.get("phase"):
            stretches[-1].append(todo.pop(0))
        elif right["t"] - left["t"] < 1e-9:
            stretches.append([todo.pop(0)])
        else:
            todo.insert(0, at((left["t"] + right["t"]) / 2))

    found = []
    for one, other in itertools.pairwise(stretches):
        name = "-".join(sorted((one[-1]["phase"], other[0]["phase"])))
        found += [side | {"phase": name} for side in (one[-1], other[0])]
    for stretch in stretches:
        for i, node in enumerate(stretch):
            around = stretch[max(i - 1, 0) : i + 2]
            wide = around[-1]["t"] - around[0]["t"] > 1e-7
            if wide and node["power"] >= max(other["power"] for other in around):
                found.append(golden(at, around[0]["t"], around[-1]["t"]))
    best = max(found, key=lambda state: state["power"])
    return {name: value for name, value in best.items() if name != "t"}


def golden(at, a, b):
    share = (3 - mp.sqrt(5)) / 2
    best = at(a + share * (b - a))
    while abs(b - a) > 1e-8:
        trial = at(a + b - best["t"])
        if trial["power"] > best["power"]:
            best, trial = trial, best
        a, b = (a, trial["t"]) if trial["t"] > best["t"] else (trial["t"], b)
    return best
