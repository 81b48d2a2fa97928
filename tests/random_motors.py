"""Random networks for Hypothesis, with rates across many decades."""

from hypothesis import strategies as st

from motorlib.model.motor_file import _motor

rates = st.floats(-2, 5).map(lambda power: 10**power)
shares = st.floats(0, 1)


@st.composite
def motors(draw, one_way=False):
    """A fuelled cycle with a step, and up to three shortcuts that slip, step back or waste fuel.

    With `one_way`, the shortcuts and one transition of the cycle have no way back.
    """
    count = draw(st.integers(1, 5))
    tables = [
        {"from": k, "to": (k + 1) % count, "forward": draw(rates), "backward": draw(rates)}
        | {"chi": draw(shares) / 2}
        for k in range(count)
    ]
    tables[0] |= {"binds": "ATP", "backward": "balance"}
    tables[-1] |= {"step": 1, "theta": draw(shares), "chi": 0}
    if one_way:
        tables[0]["backward"] = draw(rates)
        tables[draw(st.integers(0, count - 1))]["backward"] = 0
    for _ in range(draw(st.integers(0, 3))):
        ends = {end: draw(st.integers(0, count - 1)) for end in ("from", "to")}
        step = draw(st.sampled_from([-1, 0, 1]))
        more = {"step": step, "theta": draw(shares)} if step else {}
        if one_way:
            more = {"step": step, "theta_forward": draw(shares) - 0.5, "backward": 0}
        tables.append(ends | {"forward": draw(rates) / 100, "backward": "balance"} | more)
    base = {"format": 2, "step_size": 8, "kT": 4.1, "parameters": {"adp": 50, "pi": 1000}}
    network = {"states": list(range(count)), "entry": 0, "exit": 0, "transitions": tables}
    return _motor(base | network, "random")
