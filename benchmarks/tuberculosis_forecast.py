"""Dye's model against WHO's estimates of tuberculosis incidence.

    python benchmarks/tuberculosis_forecast.py who_tb_burden.csv

First India is fitted over 2000-2024, by the study that docs/calibration.md shows. Then each of the
30 countries with the most cases in 2018 is fitted up to 2018 and predicts 2019-2024, beside 2018's
value carried forward. The status is 1 if India's mean error reaches 3%, or a year is outside WHO's
interval. The forecasts are only reported.
"""

import logging
import re
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd

import endemica

MANUAL = Path(__file__).parent.parent / "docs" / "calibration.md"
LAST_FITTED, COUNTRIES = 2018, 30
# The share of cases with HIV, at its highest up to 2018, from which a country is set apart.
MUCH_HIV = 20


def fit(folder, study_text, rows):
    """WHO's rows with the fit's columns beside them, and the fit."""
    (folder / "study.toml").write_text(study_text, encoding="utf-8")
    fitted = endemica.run(folder / "study.toml", out=folder / "results")
    table = fitted["fit"]
    return rows.merge(table.assign(year=table["time"].round().astype(int)), on="year"), fitted


def error(rows, guess):
    return (guess / rows["e_inc_100k"] - 1).abs().mean()


def inside(rows, guess):
    return ((rows["e_inc_100k_lo"] <= guess) & (guess <= rows["e_inc_100k_hi"])).mean()


def forecast(folder, india, rows):
    text = india.replace('"IND"', f'"{rows["iso3"].iloc[0]}"')
    table, fitted = fit(
        folder, text.replace("[calibrate]", f"[calibrate]\nuntil = {LAST_FITTED}"), rows
    )
    past, later = table[table["fitted"]], table[~table["fitted"]]
    return {
        "country": rows["country"].iloc[0],
        "hiv": past["e_tbhiv_prct"].max(),
        "fit": error(past, past["estimate"]),
        "model": error(later, later["estimate"]),
        "last_value": error(later, past["observed"].iloc[-1]),
        "in_who_interval": inside(later, later["estimate"]),
        "in_band": later["observed"]
        .between(later["predicted_low"], later["predicted_high"])
        .mean(),
        "warned": bool(fitted.warnings),
    }


def main(path):
    logging.getLogger("endemica").setLevel(logging.ERROR)
    india = re.search(r"```toml file=india.toml\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[1]
    who = pd.read_csv(path)
    largest = who[who["year"] == LAST_FITTED].nlargest(COUNTRIES, "e_inc_num")["iso3"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(path, folder / "who_tb_burden.csv")
        rows = fit(folder, india, who[who["iso3"] == "IND"])[0]
        missed, within = error(rows, rows["estimate"]), inside(rows, rows["estimate"])
        print(
            f"India: mean error {missed:.1%} (best fit {error(rows, rows['best']):.1%}),", end=" "
        )
        print(f"{within:.0%} of {len(rows)} years inside WHO's interval\n")
        found = pd.DataFrame(forecast(folder, india, who[who["iso3"] == code]) for code in largest)
    print(found.round(3).to_string(index=False), end="\n\n")
    much = found["hiv"] >= MUCH_HIV
    for title, part in (("all", found), ("little HIV", found[~much]), ("much HIV", found[much])):
        print(
            f"{title}: {len(part)} countries; mean (median) error {part['model'].mean():.1%}"
            f" ({part['model'].median():.1%}), last value {part['last_value'].mean():.1%}"
            f" ({part['last_value'].median():.1%}); the model wins in"
            f" {(part['model'] < part['last_value']).sum()}; {part['in_band'].mean():.0%} of years"
            f" in the band; {part['warned'].sum()} fits warned of"
        )
    return 0 if missed < 0.03 and within == 1 else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
