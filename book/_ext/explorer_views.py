"""The five explorers. Every number in them comes from the package."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import reliability_utils as ru

BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#8A8A8A"
Trace = dict[str, Any]


@dataclass(frozen=True)
class Control:
    """A slider or a menu: the label of each option, and the value that it stands for."""

    label: str
    options: dict[str, Any]
    start: int = 0
    slider: bool = True


@dataclass(frozen=True)
class View:
    """Controls, and a function from their values to Plotly traces and a sentence or two."""

    controls: list[Control]
    frame: Callable[..., tuple[list[Trace], str]]
    layout: dict[str, Any]
    alt: str
    base: list[Trace] = field(default_factory=list)


def _line(x: Any, y: Any, name: str, colour: str, **style: Any) -> Trace:
    line = {"color": colour, "width": 2.5} | style
    return {"x": x, "y": y, "name": name, "mode": "lines", "line": line, "showlegend": bool(name)}


def _points(x: Any, y: Any, name: str, colour: str, **style: Any) -> Trace:
    marker = {"color": colour, "size": 9} | style
    return {
        "x": x,
        "y": y,
        "name": name,
        "mode": "markers",
        "marker": marker,
        "showlegend": bool(name),
    }


def _axis(title: str, span: Any = None, ticks: Any = None, **options: Any) -> dict[str, Any]:
    """Return a fixed axis, which is logarithmic if its ticks are given."""
    axis = {"title": {"text": title}, "automargin": True, "fixedrange": True, "zeroline": False}
    if ticks:
        axis |= {"type": "log", "tickvals": ticks, "ticktext": [f"{t:,g}" for t in ticks]}
    span = span if span is None or not ticks else np.log10(span)
    return axis | {"range": span, "exponentformat": "none", "separatethousands": True} | options


def _layout(**axes: Any) -> dict[str, Any]:
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"}
    return {"margin": dict(l=55, r=15, t=50, b=50), "legend": legend, "font": {"size": 13}} | axes


def msvs() -> View:
    """Fleet usage against the acceptance limit."""
    requirement, cases = 6000, ru.datasets.msvs_cases()
    grid = np.geomspace(6e4, 2e7, 120)
    usages = (
        np.array([60, 100, 150, 250, 400, 600, 1000, 1500, 2500, 3500, 4000, 7000, 14_000]) * 1e3
    )

    def frame(km: float, risk: float) -> tuple[list[Trace], str]:
        allowed = ru.max_failures(km, requirement, risk)
        simple = int(ru.normal_failure_limit(km, requirement, risk))
        exact = grid / ru.max_failures(grid, requirement, risk)
        rule = ru.normal_minimum_mtbf(grid, requirement, risk)
        traces = [
            _line(grid / 1e6, exact, "exact test", BLUE),
            _line(grid / 1e6, rule, "simple rule", ORANGE, dash="dash"),
            _points(
                [km / 1e6], [km / allowed], "your fleet's limit", "black", size=14, symbol="diamond"
            ),
        ]
        return traces, (
            f"With {km:,.0f} km, the exact test allows {allowed:,} failures: an observed MTBF of "
            f"at least {km / allowed:,.0f} km. A fleet whose true MTBF is 7,000 km passes "
            f"{ru.pass_probability(7000, km, allowed):.0%} of the time. The simple rule allows "
            f"{simple:,}, at a true risk of {ru.pass_probability(requirement, km, simple):.1%}."
        )

    named = {"mode": "markers+text", "text": cases.index.tolist(), "textposition": "bottom center"}
    return View(
        [
            Control("Fleet usage", {f"{km:,.0f} km": km for km in usages}, 6),
            Control("Buyer's risk", {f"{r:.0%}": r for r in (0.01, 0.05, 0.1, 0.2)}, 1, False),
        ],
        frame,
        _layout(
            xaxis=_axis("Fleet usage (million km)", [0.05, 25], [0.1, 0.3, 1, 3, 10]),
            yaxis=_axis("Observed MTBF needed (km)", [5200, 16_000]),
        ),
        "The observed MTBF needed to qualify falls towards 6,000 km as fleet usage grows.",
        [
            _line([0.05, 25], [requirement] * 2, "requirement", GREY, dash="dot"),
            _points(cases.km / 1e6, cases.km / cases.failures, "", GREEN) | named,
        ],
    )


def panda() -> View:
    """The mean cumulative function, built step by step."""
    table = ru.datasets.panda_repairs()
    # As in the chapter, the first of vehicle 0006's two ends is read as a repair.
    ends = table[table.censored].groupby("vehicle").miles.max().sort_values()
    repairs = table[table.miles < table.vehicle.map(ends)]
    curve = ru.mcf(ru.RepairLog.from_events(repairs.vehicle, repairs.miles, ends))
    sheet, row_of = curve.worksheet(ends=True), pd.Series(range(len(ends)), ends.index)

    def histories(vehicles: pd.Series, name: str, colour: str) -> Trace:
        x = [value for miles in vehicles for value in (0, miles, None)]
        return _line(x, row_of[vehicles.index].repeat(3), name, colour, width=2) | {"yaxis": "y2"}

    def frame(step: int) -> tuple[list[Trace], str]:
        now, done = sheet.iloc[step], sheet.iloc[: step + 1]
        marks = _points(repairs.miles, row_of[repairs.vehicle], "repair", ORANGE, size=7)
        traces = [
            histories(ends[ends >= now.age], "at risk", BLUE),
            histories(ends[ends < now.age], "no longer observed", "#BBBBBB"),
            marks | {"yaxis": "y2"},
            _line([now.age] * 2, [-1, len(ends)], "", "black", width=1) | {"yaxis": "y2"},
            _line([0, *done.age], [0, *done.mcf], "", BLUE, shape="hv"),
            _points([now.age], [now.mcf], "", "black"),
        ]
        text = f"At {now.age:,.0f} miles, with {now.at_risk:.0f} at risk, "
        if now.repairs:
            step_up = f"{now.repairs:.0f}/{now.at_risk:.0f} = {now.increment:.3f}"
            return traces, f"{text}a repair adds {step_up}. The MCF is now {now.mcf:.3f}."
        return traces, f"{text}observation of a vehicle ends. The MCF stays at {now.mcf:.3f}."

    return View(
        [Control("Step", {f"{i + 1} of {len(sheet)}": i for i in sheet.index}, 18)],
        frame,
        _layout(
            xaxis=_axis("Test miles", [0, 25_000]),
            yaxis=_axis("Repairs per vehicle", [-0.05, 2], domain=[0, 0.45]),
            yaxis2=_axis(
                "Vehicles", [-1, len(ends)], domain=[0.5, 1], showticklabels=False, showgrid=False
            ),
        ),
        "The histories of 25 vehicles, above the staircase that their repairs have built so far.",
    )


def rocket_motor() -> View:
    """The scale prior against service life."""
    firings = ru.datasets.rocket_motor_firings()
    data = ru.LifeData.from_current_status(firings.age, firings.failed, firings["count"])
    risks = np.array([0.1, 0.2, 0.5, 1, 2, 5, 10])
    limits = (30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000)
    bound = {"confidence": 0.9, "sides": "lower"}

    def frame(limit: float, form: Callable[[float], Any], shape: Any) -> tuple[list[Trace], str]:
        posterior = ru.grid_life(data, priors={"shape": shape, "scale": form(limit)}, size=120)
        life, b1 = posterior.quantile(risks / 100, **bound), posterior.quantile(0.01, **bound)
        traces = [
            _line(risks, life.value, "posterior median", BLUE, dash="dash"),
            _line(risks, life.lower, "90% lower bound", BLUE),
        ]
        return traces, (
            f"At a risk of 1%, the service life is {b1.value:.1f} years, and at least "
            f"{b1.lower:.1f} with 90% probability. The shape's median is "
            f"{posterior.estimate('shape').value:.2f}. A motor fired at 20 years works with "
            f"probability {posterior.predictive_reliability(20):.1%}."
        )

    forms = {
        "uniform from 0": lambda top: stats.uniform(0, top),
        "log-uniform from 1": lambda top: stats.loguniform(1, top),
    }
    shapes = {"gamma(2, 1)": stats.gamma(2), "uniform(0.5, 5)": stats.uniform(0.5, 4.5)}
    likelihood = ru.fit_life(data).quantile(risks / 100, **bound).lower
    return View(
        [
            Control("Upper limit of the scale prior", {f"{top:,} years": top for top in limits}, 3),
            Control("Form of the scale prior", forms, slider=False),
            Control("Shape prior", shapes, slider=False),
        ],
        frame,
        _layout(
            xaxis=_axis("Acceptable risk of failure (%)", [0.09, 11], risks.tolist()),
            yaxis=_axis("Service life (years)", [2, 300], [2, 5, 10, 20, 50, 100, 200]),
        ),
        "Service life against acceptable risk, under the chosen priors and by maximum likelihood.",
        [
            _line([0.09, 11], [20, 20], "20 years", GREY, dash="dot"),
            _line(risks, likelihood, "maximum likelihood's bound", ORANGE, dash="dashdot"),
        ],
    )


def stryker() -> View:
    """The strength of pooling."""
    totals = ru.datasets.stryker_totals()
    data = ru.LifeData.from_totals(totals.miles, totals.aborts, totals)
    operational = totals[totals.phase == "OT"].set_index("variant")
    variants = operational.index.tolist()

    def rows(
        estimate: ru.Estimate, shift: float, name: str, colour: str, symbol: str
    ) -> list[Trace]:
        table, y = estimate.to_frame().loc[variants], np.arange(len(variants)) + shift
        x = [
            v
            for ends in table[["lower", "upper"]].clip(upper=1e6).to_numpy()
            for v in (*ends, None)
        ]
        return [
            _line(x, y.repeat(3), "", colour),
            _points(table.value, y, name, colour, symbol=symbol),
        ]

    def frame(strength: float) -> tuple[list[Trace], str]:
        priors = {"group_shape": stats.lognorm(0.01, scale=strength)}
        options = {"group": "variant", "phase": "phase", "effective_draws": 2000, "seed": 1}
        posterior = ru.sample_family(data, "exponential", priors=priors, progress=False, **options)
        life = posterior.mean_life_draws({"phase": "OT"})
        readings = [
            f"the {v}'s median is {life[v].median():,.0f} miles "
            f"({(life[v] >= 1000).mean():.0%} probability of meeting the requirement)"
            for v in ("CV", "ESV", "MEV")
        ]
        text = f"Suppose that variants differ by about {strength**-0.5:.0%}. "
        text += f"Then {'; '.join(readings)}."
        return rows(posterior.estimate(life), 0.16, "family model", BLUE, "circle"), text

    named = {"tickvals": list(range(len(variants))), "ticktext": variants, "showgrid": False}
    return View(
        [
            Control(
                "Strength of pooling (the gamma's shape)",
                {f"{a:g}": a for a in (0.25, 1, 4, 16, 64, 256)},
                2,
            )
        ],
        frame,
        _layout(
            xaxis=_axis(
                "Mean miles between aborts in OT", [120, 40_000], [300, 1000, 3000, 10_000]
            ),
            yaxis=_axis("", [len(variants) - 0.5, -0.5], **named),
        ),
        "Intervals for eight variants, from their own operational miles and from the family model.",
        [
            _line([1000, 1000], [-1, len(variants)], "requirement", GREY, dash="dot"),
            *rows(
                ru.mtbf(operational.miles, operational.aborts),
                -0.16,
                "own OT data",
                ORANGE,
                "square",
            ),
        ],
    )


def jltv() -> View:
    """Test length against both risks."""
    fleet = ru.datasets.simulated_jltv()
    posterior = ru.sample_growth(
        fleet.data, common=fleet.common, shared_shape=True, seed=1, progress=False
    )
    draws = posterior.mtbf_draws(phase=3).iloc[::2]
    shares = np.random.default_rng(1).random(len(draws))
    levels, lengths = {"acceptable": 120, "rejectable": 100}, np.arange(500, 12_001, 500)

    @cache
    def plan(miles: int, mark: int, discount: float) -> ru.AssurancePlan:
        return ru.assurance_risks(draws, miles, miles // mark, discount=discount * shares, **levels)

    def frame(miles: int, mark: int, discount: float) -> tuple[list[Trace], str]:
        plans, chosen = (
            [plan(length, mark, discount) for length in lengths],
            plan(miles, mark, discount),
        )
        traces = [
            _line(lengths, [100 * p.consumer_risk for p in plans], "consumer's risk", ORANGE),
            _line(
                lengths,
                [100 * p.producer_risk for p in plans],
                "producer's risk",
                BLUE,
                dash="dash",
            ),
            _points(
                [miles] * 2, [100 * chosen.consumer_risk, 100 * chosen.producer_risk], "", "black"
            ),
        ]
        return traces, (
            f"Simulated fleet. A test of {miles:,} miles that allows {chosen.max_failures} "
            f"failures is passed with probability {chosen.chance_of_passing:.0%}. A family that "
            f"passes is bad with probability {chosen.consumer_risk:.1%}; one that fails is good "
            f"with probability {chosen.producer_risk:.1%}."
        )

    return View(
        [
            Control("Test length", {f"{miles:,} miles": miles for miles in lengths[1::2]}, 3),
            Control(
                "Pass mark",
                {f"a failure every {m} miles": m for m in (105, 110, 115, 120, 125)},
                2,
                False,
            ),
            Control(
                "Discount on earlier evidence",
                {f"0 to {d:.0%}": d for d in (0.2, 0.3, 0.4)},
                1,
                False,
            ),
        ],
        frame,
        _layout(
            xaxis=_axis("Test length (miles), simulated fleet", [0, 12_300]),
            yaxis=_axis("Posterior risk (%)", rangemode="tozero"),
        ),
        "The consumer's and producer's risks against test length, for a simulated fleet.",
        [_line([0, 12_300], [limit] * 2, "", GREY, dash="dot") for limit in (5, 10)],
    )
