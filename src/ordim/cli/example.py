"""`ordim example`: a file to try ordim on. Its items are invented, and its answers simulated."""

import argparse
import shlex
from pathlib import Path

from ordim.model.confirmatory.generation import from_model

RESPONDENTS = 600
ANSWERS = ("Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree")
# Each item's standardized loading on the trait that its name begins with, and its text.
ITEMS = {
    "plan1": (0.78, "I decide the night before what I will study."),
    "plan2": (0.72, "I cut a long assignment into steps."),
    "plan3": (0.68, "I keep a list of my deadlines."),
    "plan4": (0.62, "I set aside the same hours for study each week."),
    "plan5": (-0.66, "I start revising only when an exam is close."),
    "plan6": (0.2, "I like to study in the library."),
    "persist1": (0.8, "I stay with a hard problem until it is solved."),
    "persist2": (0.7, "I finish the reading even when it bores me."),
    "persist3": (0.66, "After a poor mark, I try another way of working."),
    "persist4": (0.6, "I reread a passage until I follow it."),
    "persist5": (-0.72, "I drop an exercise if my first attempt fails."),
    "persist6": (-0.58, "I put my books away once I feel tired."),
    "worry1": (0.82, "I lie awake before an exam."),
    "worry2": (0.75, "During a test, I think about failing it."),
    "worry3": (0.7, "I fear that the others are ahead of me."),
    "worry4": (0.64, "My mind goes blank when I am asked a question."),
    "worry5": (0.6, "I dread seeing my marks."),
    "worry6": (-0.68, "I feel calm when I hand in my work."),
}
CORRELATIONS = ("plan ~~ .4*persist", "plan ~~ -.15*worry", "persist ~~ -.25*worry")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, default=Path("example.csv"), help="default: example.csv"
    )


def run(args: argparse.Namespace) -> None:
    loadings = [f"{item[:-1]} =~ {loading}*{item}" for item, (loading, _) in ITEMS.items()]
    model = "\n".join([*loadings, *CORRELATIONS])
    data = from_model(RESPONDENTS, model, seed=1, threshold_range=1.6, missing=0.01)
    table = data.responses.to_frame().replace(dict(enumerate(ANSWERS, 1)))
    table.index = [f"simulated-{row + 1:03}" for row in range(RESPONDENTS)]
    table.loc["Simulated respondent"] = [text for _, text in ITEMS.values()]
    text = table.iloc[[-1, *range(RESPONDENTS)]].to_csv(index_label="id", lineterminator="\n")
    if args.file.exists() and args.file.read_bytes() != text.encode():
        raise ValueError(f"{args.file} exists already. Name another file.")
    args.file.write_bytes(text.encode())
    print(f"Wrote the simulated answers of {RESPONDENTS} students to {len(ITEMS)} invented items.")
    print(f"Next: ordim fit {shlex.quote(str(args.file))} --out my_fit")
