"""The scale that a heading or a title gives to its figures."""

import pytest

from endemica.tables.heading import header_scale

SCALES = {
    0.01: "prevalence (%)|% positive|prev_pct|prevPct|Prévalence en %|pour cent|per cent|Percent"
    "|pourcentage|prevalence (%), 95% CI|per 100 person-years|coverage x100|PfPR2-10 (%)"
    "|prevalence 2020 %|por ciento",
    1e-3: "mortalité (‰)|pour 1 000|pour 1\u202f000 hab.|per 1,000|cases/1000|API_per_1000"
    "|pour mille|per thousand|tasa x 1000|per 1k|p. 1000|incidence (x1000)|casesPer1000",
    1e-4: "per 10,000|décès /10 000/jour",
    1e-5: "per 100,000|pour 100 000 habitants|per100k|/100k|pour cent mille|per 10^5|per 10⁵"
    "|per hundred thousand|je 100.000|per lakh|per 100 thousand|por 100 mil",
    1e-6: "per million|per 1,000,000|per 1M|par million d'habitants",
    1e3: "population (thousands)|Population en milliers|pop ('000)|pop ’000|pop (000s)|pop x1000"
    "|Cases (× 1 000)|pop_thousands|Population, in thousands|Thousand persons|pop (1000s)"
    "|cost (k€)|milliers d'habitants|población (en miles)|in 1 000|pop/1000|cases (x10³)"
    "|pop_000|pop_k|Population (thousand)|cost per net (USD '000)",
    1e6: "population (millions)|en millions de FCFA|pop_million|Cost (USD million)|coût (M FCFA)",
    1: "population|cases|Thousand Oaks|Mille Lacs|lower 95% CI|IC 95 %|percentile|cases (M)"
    "|distance (miles)|per year|per capita|2019/1000|Centre|price (cents)|cases in 2000|P100A"
    "|per 1000000007|cost per m|Site 1000|10 000|under 1000 g|Million Hills|x|cases per km"
    "|Dose 1,000 mg|Sex M|95 percent interval",
}


@pytest.mark.parametrize("scale", SCALES)
def test_a_heading_gives_its_scale(scale):
    found = {name: header_scale(name) for name in SCALES[scale].split("|")}
    assert {name: n for name, n in found.items() if n != pytest.approx(scale)} == {}
