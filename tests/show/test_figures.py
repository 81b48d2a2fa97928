import numpy as np

from motorlib.show import figures as plot


def test_rounding_noise_reaches_no_file(tmp_path):
    def saved(folder, noise):
        save = plot.Figures(tmp_path / folder, "01_toy").save
        figure, ax = plot.panels(1, 1, "force", "power")
        force = np.linspace(-5, 0, 101)
        power = -24 * force * (1 + noise * np.random.default_rng(1).normal(size=len(force)))
        ax.plot(force, power, label="straight", **plot.series(0))
        plot.band(ax, force, [power / 2, power], "band", "grey")
        save(figure, "fig01_toy", "A line.")
        return {path.suffix: path.read_bytes() for path in (tmp_path / folder).iterdir()}

    clean, noisy, changed = saved("clean", 0), saved("noisy", 1e-9), saved("changed", 1e-2)
    for suffix in (".png", ".pdf", ".csv"):
        assert clean[suffix] == noisy[suffix] and clean[suffix] != changed[suffix], suffix
