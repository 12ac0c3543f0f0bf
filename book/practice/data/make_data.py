"""Write the simulated files of the practice chapters: python make_data.py.

Spoiler: the truth behind the capstone is in heron_trials and heron_pilot.
"""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent


def write(name, title, table):
    """Save a table under a title line that says it is made up."""
    title = f"MADE-UP DATA (simulated): {title}"
    if name.endswith(".xlsx"):
        with pd.ExcelWriter(HERE / name) as book:
            table.to_excel(book, sheet_name="Fans", startrow=2, index=False)
            book.sheets["Fans"]["A1"] = title
            for letter in "ABCDE":
                book.sheets["Fans"].column_dimensions[letter].width = 16
    else:
        text = table.to_csv(index=False, lineterminator="\n")
        (HERE / name).write_text(f"{title}\n{text}", "utf-8", newline="\n")


def arrivals(rng, end, scale, shape=1.0):
    """Return whole-hour ages from a Poisson process of mean (age / scale) ** shape."""
    count = rng.poisson((end / scale) ** shape)
    return np.ceil(end * np.sort(rng.random(count)) ** (1 / shape)).astype(int)


def fans(rng):
    """Write Weibull lives, once with three slips of the keyboard and once mended."""
    life = np.round(16_000 * rng.weibull(2.2, 80), -1)
    watched = np.round(rng.uniform(4000, 16_000, 80), -1)
    hours, failed = np.minimum(life, watched).astype(int), life <= watched
    serials = [f"F-{number:03}" for number in range(1, 81)]
    site = rng.choice(["coast", "inland"], 80)
    table = pd.DataFrame({"Serial": serials, "Site": site, "Run hours": hours})
    raw = table.assign(Censor=1 - failed).astype(object)
    raw.loc[[6, 22, 40], "Run hours"] = [-hours[6], "see job card", None]
    write("fans-as-received.xlsx", "cabinet fans", raw)
    table["Status"] = np.where(failed, "failed", "running")
    notes = ["minus sign removed", "hours from job card", "hours from meter"]
    table.loc[[6, 22, 40], "Note"] = notes
    write("fans-mended.xlsx", "cabinet fans, mended", table)


def compressors(rng):
    """Write the repairs of ageing compressors, some more troublesome than others."""
    rows = []
    for number in range(1, 25):
        name, end = f"C{number:02}", int(rng.integers(60, 200)) * 100
        scale = 6000 / rng.gamma(4, 1 / 4) ** (1 / 1.5)
        for age in arrivals(rng, end, scale, 1.5):
            rows.append((name, age, "repair", f"{rng.lognormal(6.5, 0.6):.0f}"))
        rows.append((name, end, "end", ""))
    table = pd.DataFrame(rows, columns=["Unit", "Hours", "Event", "Cost"])
    write("compressors.csv", "compressor log. Costs are in euros", table)
    orders = table[table.Event == "repair"]
    title = "compressor work orders. Costs are in euros"
    write("compressors-work-orders.csv", title, orders)


def heron_trials(rng):
    """Write gaps between mission failures, at a constant rate for each variant."""
    hours = {
        "tug": (12_000, 8000),
        "loader": (9000, 5000),
        "fueller": (8000, 4000),
        "sweeper": (8000, 4000),
        "stairs": (6000, 3000),
        "de-icer": (2000, 1000),
    }
    factory_mtbf = np.round(rng.gamma(6, 750 / 6, len(hours)), -1)
    rows = []
    for (variant, totals), mtbf in zip(hours.items(), factory_mtbf, strict=True):
        phases = zip(["factory", "field"], totals, [mtbf, 0.65 * mtbf], strict=True)
        for phase, total, scale in phases:
            for vehicle in (f"{variant}-1", f"{variant}-2"):
                ages = np.unique(arrivals(rng, total // 2, scale))
                gaps = np.diff([0, *ages, total // 2])
                states = ["failed"] * len(ages) + ["running"]
                for gap, state in zip(gaps, states, strict=True):
                    rows.append((vehicle, variant, phase, gap, state))
    columns = ["vehicle", "variant", "phase", "hours", "status"]
    title = "Heron trials. Each row is a gap between mission failures"
    write("heron-trials.csv", title, pd.DataFrame(rows, columns=columns))
    return dict(zip(hours, factory_mtbf, strict=True))


def heron_pilot(rng):
    """Write the workshop log of tugs that entered service one after another."""
    # Each kind's power-law scale and shape, and its mean cost.
    kinds = {
        "hitch": (2600, 2.5, 1500),
        "electrical": (1500, 0.8, 400),
        "other": (1000, 1.0, 600),
    }
    rows = []
    for number, end in enumerate(np.linspace(5000, 1100, 40).round().astype(int), 1):
        name, proneness, repairs = f"T{number:02}", rng.gamma(8, 1 / 8), []
        for kind, (scale, shape, cost) in kinds.items():
            for age in arrivals(rng, end, scale / proneness ** (1 / shape), shape):
                bill = f"{rng.gamma(4, cost / 4):.0f}"
                repairs.append((name, age, "repair", kind, bill))
        rows += [*sorted(repairs), (name, end, "end", "", "")]
    table = pd.DataFrame(rows, columns=["vehicle", "hours", "event", "kind", "cost"])
    write("heron-pilot.csv", "Heron pilot fleet of tugs. Costs are in euros", table)


if __name__ == "__main__":
    for make in (fans, compressors, heron_trials, heron_pilot):
        make(np.random.default_rng(1))
