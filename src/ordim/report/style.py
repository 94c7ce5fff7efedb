"""The look of every figure: legible in print, and safe for colour-blind readers.

Draw and save inside `matplotlib.rc_context(STYLE)`.
"""

from typing import Any

from cycler import cycler

# Okabe and Ito's palette, with the colours that are weakest on white last.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442")
BLUE, RED = PALETTE[:2]
INK, GREY, FAINT = "#1C2430", "#66707D", "#DDE1E6"
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")  # so that colour is never the only cue
SEQUENTIAL = "cividis"

STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "grid.color": FAINT,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=PALETTE),
    "lines.linewidth": 1.5,
    "lines.markersize": 4,
    "image.cmap": SEQUENTIAL,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "ordim",  # the same figure gives the same file
}


def literal(text: object) -> str:
    """A user's text, which Matplotlib must not read as mathematics."""
    return str(text).replace("$", r"\$")
