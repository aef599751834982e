"""A pivotal generator learns to raise its offer. Run `python runs/learning/learn.py [PICTURE.png]`.

The case is made up. Cheap coal fills the one line into the city, whose peak then cannot be met without the
gas unit Pivot (40 $/MWh). Its only rival is an oil unit at 68 $/MWh, so its best markup is the largest that
stays under that price: 60%.
"""

import sys
from pathlib import Path

from sppy_isone.market import LearningGenCo, simulate
from sppy_isone.report.market.learning import learning_figure

CASE = Path(__file__).parent / "case"
DAYS = 60
WEEK = 7


def main(picture: Path) -> None:
    honest = simulate(CASE, truth="usual")
    learnt = simulate(CASE, truth="usual", days=DAYS, participants={"Pivot": LearningGenCo()}, seed=0)
    print(f"{'':<20}{'Markup %':>10}{'City $/MWh':>12}{'Pivot earns $/day':>19}")
    for label, run, first_day in (
        ("Offering at cost", honest, 1),
        ("After learning", learnt, DAYS - WEEK + 1),
    ):
        pivot = run.earnings.query(f"participant == 'Pivot' and day >= {first_day}")
        city = run.prices.query(f"zone == 'City' and day >= {first_day}")
        print(
            f"{label:<20}{pivot['markup_percent'].mean():>10.0f}"
            f"{city['day_ahead_usd_per_mwh'].mean():>12.2f}{pivot['net_earnings_usd'].mean():>19,.0f}"
        )
    picture.parent.mkdir(parents=True, exist_ok=True)
    learning_figure(learnt.earnings.query("participant == 'Pivot'"), learnt.case).savefig(picture)
    print(f"The picture is {picture}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "results/learning.png"))
