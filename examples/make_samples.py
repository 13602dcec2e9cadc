"""Writes the sample files in this folder. They are simulated, and describe no real fleet."""

import csv
from datetime import date, timedelta
from pathlib import Path

import numpy as np

rng = np.random.default_rng(7)


def write(name, header, rows):
    with (Path(__file__).parent / name).open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])


def pumps():
    parts = [
        ("seal", 3.2, 9000, 60),
        ("bearing", 1.9, 16000, 50),
        ("controller", 0.9, 20000, 40),
        ("casing", 4, 40000, 8),
    ]
    for part, shape, scale, count in parts:
        for i, life in enumerate(scale * rng.weibull(shape, count)):
            watched = rng.uniform(1500, 22000)
            status = "failed" if life < watched else "running"
            yield f"{part[0].upper()}{part[1]}-{i + 1:03}", part, round(min(life, watched)), status


def belts():
    today = date(2025, 6, 30)
    for line in range(1, 15):
        start = date(2019, 1, 1) + timedelta(int(rng.integers(400)))
        while (end := start + timedelta(int(620 * rng.weibull(3)) + 1)) < today:
            yield f"conveyor {line}", start, end
            start = end
        yield f"conveyor {line}", start, ""


def trucks():
    for truck, rate in enumerate(rng.lognormal(4.5, 0.9, 300), 1):
        life, watched = 1500 * rng.weibull(4) / (1 + rate / 90), rng.uniform(100, 1800)
        yield (
            truck,
            round(min(life, watched)),
            round(rate * min(life, watched)),
            int(life < watched),
        )


def gearboxes():
    log, events = [], []
    for unit in (f"G{i:02}" for i in range(1, 61)):
        wear, age, watched, failed = 0.0, 0, rng.integers(4, 90) * 100, False
        pace = rng.uniform(0.04, 0.14)
        while age < watched and not failed:
            log.append(
                (
                    unit,
                    age,
                    round(2 + wear + rng.normal(0, 0.25), 2),
                    round(20 + 12 * wear + rng.normal(0, 6)),
                )
            )
            lasts = rng.exponential(3e9 / np.exp(3 * wear))
            wear, age, failed = (
                wear + rng.gamma(4, pace),
                age + min(round(lasts) + 1, 200),
                lasts < 199,
            )
        events.append((unit, age, "failed" if failed else "running"))
    return log, events


def repairs():
    for unit in (f"compressor {i}" for i in range(1, 21)):
        end = rng.integers(900, 2000)
        ages = 450 * rng.exponential(1, 60).cumsum() ** (1 / 1.7)
        yield from ((unit, round(age), "repair") for age in ages[ages < end])
        yield unit, end, "end"


write("pumps.csv", "serial,part,hours,status", pumps())
write("belts.csv", "unit,installed,removed", belts())
write("trucks.csv", "truck,days,km,failed", trucks())
inspections, events = gearboxes()
write("inspections.csv", "unit,hours,vibration,iron_ppm", inspections)
write("events.csv", "unit,hours,status", events)
write("repairs.csv", "unit,days,event", repairs())
write("pilot.csv", "hours", [[life] for life in (810, 936, 996, 434, 934, 1300)])
ENGINE = [
    ("fan disc", 30000, 4000, 4000, "", ""),
    ("turbine disc", 45000, 2300, 3000, "", ""),
    ("shaft", 22000, 1000, 5200, "", ""),
    ("flame holder", 6000, 1500, "", 3, 2200),
    ("fuel pump", 9000, 2600, "", 1, 5000),
]
write("engine.csv", "name,cost,age,limit,shape,scale", ENGINE)
