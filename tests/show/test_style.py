from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from motorlib.show import style

# On linear RGB. Deuteranopia is that of Machado, Oliveira and Fernandes (2009), at full severity.
EYES = {
    "grey print": np.eye(3),
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
}


def lightness(colour, eye):
    """CIE L*, from 0 for black to 100 for white."""
    rgb = np.array(to_rgb(colour))
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    luminance = np.clip(EYES[eye] @ linear, 0, 1) @ [0.2126, 0.7152, 0.0722]
    return max(116 * np.cbrt(luminance) - 16, 0)


@pytest.mark.parametrize("eye", EYES)
@pytest.mark.parametrize("family", ["rules", *style.RAMPS])
def test_colours_that_share_a_panel_differ_in_lightness(family, eye):
    if family == "rules":
        colours = [style.COLOURS[name] for name in ("mechanical", "strong", "alone")]
    else:
        colours = [style.shade(family, k) for k in range(3)]
    for one, other in combinations([*colours, "white"], 2):
        assert abs(lightness(one, eye) - lightness(other, eye)) > 20, (one, other)
