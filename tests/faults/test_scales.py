"""The scale that a heading or a title gives to its figures."""

import pytest

import endemica
from endemica.common.message import EndemicaError, muted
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


def read(path, **options):
    with muted() as said:
        observed = endemica.tidy(path, **options)["observed"].tolist()
    return observed, {each.level for each in said if "multipl" in str(each)}


@pytest.mark.parametrize(
    "text",
    [
        "year,cases (thousands)\n2020,1.1\n2021,2.5\n",
        "année;cas en milliers\n2020;1,1\n2021;2,5\n",
        "year,cases\n,('000)\n2020,1.1\n2021,2.5\n",
        "Malaria cases, in thousands\n\ndistrict,2020,2021\nKati,1.1,2.5\n",
        "Cas de paludisme (milliers)\n\nannée;cas\n2020;1,1\n2021;2,5\n",
        "year,unit,value\n2020,Thousand persons,1.1\n2021,Thousand persons,2.5\n",
    ],
)
def test_counts_in_thousands_are_multiplied(write, text):
    assert read(write("table.csv", text)) == ([1100, 2500], {"note"})


@pytest.mark.parametrize("title", ["Cases, and population in thousands", "Thousands fall ill"])
def test_a_title_that_may_be_about_something_else_is_questioned(write, title):
    text = f'"{title}"\n\nyear,cases\n2020,11\n2021,25\n'
    assert read(write("table.csv", text)) == ([11, 25], {"warning"})


@pytest.mark.parametrize("name", ["cases per 100 000", "cases/100k", "cas (‰)", "tasa x 1000"])
def test_a_rate_stays_as_written_and_is_not_added_up(write, name):
    path = write("table.csv", f"month,{name}\n2020-01,11\n2020-02,25\n")
    assert read(path) == ([11, 25], set())
    with pytest.raises(EndemicaError, match="is a rate"):
        read(path, per="year")


def test_the_scale_of_another_column_is_not_that_of_the_counts(write):
    text = "year,population (thousands),cases\n2020,400,11\n2021,410,25\n"
    assert read(write("table.csv", text)) == ([11, 25], set())
