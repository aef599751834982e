"""Puts a backtest's deterministic policy, at no added reserve, beside another tool's published result.

python runs/backtest_comparison.py plexos RESULT --case CASE --data ../shared/data/systems/rts-gmlc
python runs/backtest_comparison.py prescient RESULT --data ../shared/data/systems/prescient
"""

import argparse
from pathlib import Path

import pandas as pd

from sppy_isone import read_case


def own_table(result: Path, name: str, dates: list[str]) -> pd.DataFrame:
    table = pd.read_csv(result / f"{name}.csv")
    table = table[(table.policy == "deterministic") & (table.reserve_mw == 0)]
    if sorted(set(table.date)) != dates:
        raise SystemExit(f"{result} needs the deterministic policy at 0 MW from {dates[0]} to {dates[-1]}")
    return table


def show(title: str, other: str, rows: dict[str, tuple[float, float]], digits: int = 0) -> None:
    print(f"\n| {title} | sppy-isone | {other} | Difference |\n|---|---|---|---|")
    for name, (own, theirs) in rows.items():
        difference = f"{(own - theirs) / abs(theirs):+z.1%}" if abs(theirs) > 1e-3 else ""
        print(f"| {name} | {own:z,.{digits}f} | {theirs:z,.{digits}f} | {difference} |")


def beside_plexos(result: Path, case_folder: Path, data: Path) -> None:
    """Over as many of PLEXOS's days, from its first, as the backtest ran."""
    hours = 24 * pd.read_csv(result / "days.csv").date.nunique()
    cost, output, price = (
        pd.read_csv(data / "plexos" / f"PLEXOS_DA_solution_{name}.csv.gz", index_col="time", nrows=hours)
        for name in ("cost", "generation", "price")
    )
    dates = sorted(set(cost.index.str[:10]))
    days, generation, prices = (own_table(result, name, dates) for name in ("days", "generation", "prices"))
    daily_usd = cost.sum(axis=1).groupby(cost.index.str[:10]).sum()
    rows = {day.date: (day.day_ahead_usd, daily_usd[day.date]) for day in days.itertuples()}
    show("Day-ahead cost, $", "PLEXOS", rows | {"All days": (days.day_ahead_usd.sum(), daily_usd.sum())})

    case = read_case(case_folder)
    fuels = {record.name: record.fuel for record in (*case.generators, *case.plants, *case.stores)}
    theirs = output.sum().groupby(lambda name: fuels.get(name, "Not in the case")).sum()
    gwh = pd.concat([generation.groupby("fuel").day_ahead_mwh.sum(), theirs], axis=1).fillna(0) / 1000
    gwh = gwh[gwh.any(axis=1)].sort_values("day_ahead_mwh", ascending=False)
    gwh.loc["All"] = gwh.sum()
    show("Generation, GWh", "PLEXOS", {fuel: tuple(row) for fuel, row in gwh.iterrows()}, 1)

    # PLEXOS's bus prices get the same weights as the backtest's own: each bus's forecast load.
    bus_ids = pd.read_csv(next(data.rglob("bus.csv")), dtype=str).set_index("Bus Name")["Bus ID"]
    load_mw = case.forecast_for(dates[0], len(price) - case.hours_per_day).scenarios[0].load_mw.T
    theirs = (price[bus_ids[list(case.zones)]] * load_mw).sum(axis=1) / load_mw.sum(axis=1)
    own = pd.Series(prices.day_ahead_usd_per_mwh.to_numpy(), theirs.index)
    shares = {"5th percentile": 0.05, "Median": 0.5, "95th percentile": 0.95, "Highest": 1.0}
    rows = {name: (own.quantile(share), theirs.quantile(share)) for name, share in shares.items()}
    show("Hourly price, $/MWh", "PLEXOS", {"Mean": (own.mean(), theirs.mean())} | rows, 2)
    print(f"\nRank correlation of the hourly prices: {own.corr(theirs, method='spearman'):.2f}")


def beside_prescient(result: Path, data: Path) -> None:
    theirs = pd.read_csv(data / "baseline" / "daily_summary.csv", index_col="Date")
    own = own_table(result, "days", list(theirs.index)).set_index("date")
    daily_usd = theirs["Fixed costs"] + theirs["Generation costs"]
    rows = {date: (own.total_usd[date], daily_usd[date]) for date in theirs.index}
    show("Real-time cost, $", "Prescient", rows | {"All days": (own.total_usd.sum(), daily_usd.sum())})
    pairs = {
        "Load, MWh": (own.load_mwh, theirs["Demand"]),
        "Shed load, MWh": (own.shed_mwh, theirs["Load shedding"]),
        "Curtailed, MWh": (own.curtailed_mwh, theirs["Renewables curtailment"]),
    }
    show("The week", "Prescient", {name: (one.sum(), other.sum()) for name, (one, other) in pairs.items()})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tool", choices=("plexos", "prescient"))
    parser.add_argument("result", type=Path, help="the backtest's output folder")
    parser.add_argument("--data", type=Path, required=True, help="the folder with plexos/ or baseline/")
    parser.add_argument("--case", type=Path, help="for plexos: the case that was backtested")
    args = parser.parse_args()
    if args.tool == "prescient":
        beside_prescient(args.result, args.data)
    elif args.case:
        beside_plexos(args.result, args.case, args.data)
    else:
        parser.error("plexos needs --case, for the units' fuels and the buses' loads")


if __name__ == "__main__":
    main()
