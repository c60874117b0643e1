"""Synthetic tables in the layouts that people bring."""

import pandas as pd
import pytest

import endemica

MONTHS = {"Kayes": {"2020-01": 5, "2020-02": 7}, "Mopti": {"2020-01": 11, "2020-02": None}}
WEEKS = {"Kayes": {"2020-W01": 5, "2020-W02": 7}, "Mopti": {"2020-W01": 11, "2020-W02": None}}
YEARS = {"Kayes": {"2019": 5, "2020": 7}, "Mopti": {"2019": 11, "2020": None}}

LAYOUTS = {
    "long": (
        MONTHS,
        """
        district,month,cases
        Kayes,2020-01,5
        Kayes,2020-02,7
        Mopti,2020-01,11
        Mopti,2020-02,
        """,
    ),
    "french": (
        MONTHS,
        """
        Paludisme confirmé;;;
        Direction nationale de la santé;;;
        ;;;
        Région;ANNÉE;Mois;Nombre de cas
        Kayes;2020;janvier;5
        Kayes;2020;Février;7
        ;;;
        Région;ANNÉE;Mois;Nombre de cas
        Mopti;2020;janv.;11
        Mopti;2020;févr.;ND
        Total;;;23
        ;;;
        Source : SNIS;;;
        """,
    ),
    "labels only on the first row of a block": (
        MONTHS,
        """
        District,Year,Month,Cases
        Kayes,2020,1,5
        ,,2,7
        Mopti,2020,1,11
        ,,2,...
        """,
    ),
    "export details as wide as the table": (
        {"all": MONTHS["Kayes"]},
        """
        Exported by,Statistics unit
        Exported on,2020-03-05
        month,cases
        2020-01,5
        2020-02,7
        Generated,2020-03-05
        """,
    ),
    "units under the header": (
        MONTHS,
        """
        district,month,cases
        ,(yyyy-mm),(number)
        Kayes,2020-01,5
        Kayes,2020-02,7
        Mopti,2020-01,11
        Mopti,2020-02,
        """,
    ),
    "humanitarian tags under the header": (
        MONTHS,
        """
        district,month,cases
        #adm2,#date,#affected
        Kayes,2020-01,5
        Kayes,2020-02,7
        Mopti,2020-01,11
        Mopti,2020-02,
        """,
    ),
    "periods across": (
        MONTHS,
        """
        District,Jan-20,Feb-20,Total
        Kayes,5,7,12
        Mopti,11,,11
        """,
    ),
    "years across, with no corner": (YEARS, ",2019,2020\nKayes,5,7\nMopti,11,:\n"),
    "years in the names": (YEARS, "pays,cas_2019,cas_2020\nKayes,5,7\nMopti,11,\n"),
    "weeks across, the year in the title": (
        WEEKS,
        """
        Méningite 2020

        District;S1;S2;S53 inconnue
        Kayes;5;7;
        Mopti;11;;
        """,
    ),
    "a merged year over its months": (
        MONTHS,
        """
        ,2020,
        District,January,February
        Kayes,5,7
        Mopti,11,
        """,
    ),
    "a row of years over a row of weeks": (
        WEEKS,
        """
        Year,2020,2020
        Week,1,2
        Kayes,5,7
        Mopti,11,
        """,
    ),
    "years down and months across": (
        MONTHS,
        """
        District,Année,Janv,Févr
        Kayes,2020,5,7
        Mopti,2020,11,
        """,
    ),
    "weeks down and years across": (
        {"all": {"2019-W52": 5, "2020-W01": 7}},
        "Semaine,2019,2020\n1,,7\n52,5,\n",
    ),
    "areas across": (MONTHS, "Mois;Kayes;Mopti\njanv-20;5;11\nfévr-20;7;\n"),
    "DHIS2 pivot, areas across": (
        MONTHS,
        """
        periodid,periodname,periodcode,perioddescription,Malaria cases Kayes,Malaria cases Mopti
        202001,January 2020,202001,,5,11
        202002,February 2020,202002,,7,
        """,
    ),
    "DHIS2 pivot, periods across": (
        MONTHS,
        """
        orgunitlevel1,orgunitlevel2,organisationunitid,organisationunitname,organisationunitcode,organisationunitdescription,January 2020,February 2020
        Mali,West,a1B2c3D4e5F,Kayes,OU_1,,5,7
        Mali,Centre,f6G7h8I9j0K,Mopti,OU_2,,11,
        """,  # noqa: E501
    ),
    "DHIS2 pivot, data and periods across": (
        MONTHS,
        """
        organisationunitname,Malaria cases January 2020,Malaria cases February 2020
        Kayes,5,7
        Mopti,11,
        """,
    ),
    "DHIS2 analytics": (
        WEEKS,
        """
        Data,Period,Organisation unit,Value,Numerator,Denominator,Factor,Multiplier,Divisor
        Malaria cases,2020W2,Kayes,7.0,,,,,
        Malaria cases,2020W1,Mopti,11.0,,,,,
        Malaria cases,2020W1,Kayes,5.0,,,,,
        Malaria cases,2020W2,Mopti,,,,,,
        """,
    ),
    "DHIS2 data values": (
        MONTHS,
        """
        dataelement,period,orgunit,catoptcombo,attroptcombo,value,storedby,lastupdated,comment
        fbfJHSPpUQD,202001,Kayes,pq2XI5kz2BY,bRowv6yZOF2,2,clerk,2020-02-03T10:00:00.000+0000,
        fbfJHSPpUQD,202001,Kayes,PT59n8BQbqM,bRowv6yZOF2,3,clerk,2020-02-04T10:00:00.000+0000,
        fbfJHSPpUQD,202002,Kayes,pq2XI5kz2BY,bRowv6yZOF2,7,clerk,2020-03-03T10:00:00.000+0000,
        fbfJHSPpUQD,202001,Mopti,pq2XI5kz2BY,bRowv6yZOF2,11,clerk,2020-02-05T10:00:00.000+0000,
        fbfJHSPpUQD,202002,Mopti,pq2XI5kz2BY,bRowv6yZOF2,,clerk,2020-03-06T10:00:00.000+0000,
        """,
    ),
    "Global Health Observatory": (
        YEARS,
        """
        IndicatorCode,ParentLocation,Location type,SpatialDimValueCode,Location,Period type,Period,IsLatestYear,FactValueNumeric,FactValueNumericLow,Value,DateModified
        MAL_1,West,Country,KAY,Kayes,Year,2020,true,7,6,7 [6-9],2022-01-05T00:00:00.000Z
        MAL_1,West,Country,KAY,Kayes,Year,2019,false,5,4,5 [4-6],2022-01-05T00:00:00.000Z
        MAL_1,East,Country,MOP,Mopti,Year,2020,true,,,No data,2022-01-05T00:00:00.000Z
        MAL_1,East,Country,MOP,Mopti,Year,2019,false,11,9,11 [9-12],2022-01-05T00:00:00.000Z
        """,  # noqa: E501
    ),
    "World Bank": (
        YEARS,
        """
        "Data Source","World Development Indicators",

        "Last Updated Date","2021-06-30",

        "Country Name","Country Code","Indicator Name","Indicator Code","2019","2020",
        "Kayes","KAY","Deaths","SH.X","5","7",
        "Mopti","MOP","Deaths","SH.X","11","",
        """,
    ),
    "Eurostat TSV": (
        WEEKS,
        "freq,sex,unit,geo\\TIME_PERIOD\t2020-W99 \t2020-W02 \t2020-W01 \n"
        "W,F,NR,Kayes\t: \t3 p\t2 \nW,M,NR,Kayes\t: \t4 p\t3 \nW,T,NR,Kayes\t1 \t7 p\t5 \n"
        "W,T,NR,Mopti\t: \t: c\t11 \n",
    ),
    "Eurostat SDMX": (
        WEEKS,
        """
        DATAFLOW,LAST UPDATE,freq,sex,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG
        ESTAT:DEMO(1.0),05/03/21 23:00:00,W,T,NR,Kayes,2020-W01,5,
        ESTAT:DEMO(1.0),05/03/21 23:00:00,W,F,NR,Kayes,2020-W01,2,
        ESTAT:DEMO(1.0),05/03/21 23:00:00,W,T,NR,Kayes,2020-W02,7,p
        ESTAT:DEMO(1.0),05/03/21 23:00:00,W,T,NR,Mopti,2020-W01,11,
        ESTAT:DEMO(1.0),05/03/21 23:00:00,W,T,NR,Mopti,2020-W02,,c
        """,
    ),
    "Eurostat workbook": (
        WEEKS,
        """
        Data extracted on 05/03/2021 from [ESTAT],,,,
        Dataset:,Deaths by week,,,
        ,,,,
        TIME,2020-W01,,2020-W02,
        GEO (Labels),,,,
        Kayes,5,,7,p
        Mopti,11,,:,
        ,,,,
        Special value,,,,
        :,not available,,,
        """,
    ),
}


@pytest.mark.parametrize(("expected", "text"), LAYOUTS.values(), ids=LAYOUTS)
def test_layout(file, counts, expected, text):
    found = counts(file(text))
    if len(expected) == 1:
        found = {"all": {period: n for period, n in found["all"].items() if n is not None}}
    assert found == expected


@pytest.mark.parametrize("text", [text for _expected, text in LAYOUTS.values()], ids=LAYOUTS)
def test_own_output_reads_back_unchanged(file, text):
    from endemica.tables.files.write import to_csv_text

    first = endemica.tidy(file(text))
    pd.testing.assert_frame_equal(endemica.tidy(file(to_csv_text(first), "again.csv")), first)
    pd.testing.assert_frame_equal(endemica.tidy(first), first)


TWO_MEASURES = {
    "under each period": ",2020-W01,,2020-W02,\nDistrict,Cas,Décès,Cas,Décès\n"
    "Kayes,5,0,7,1\nMopti,11,2,,\n",
    "under each area": "Semaine,Kayes,,Mopti,\n,Cas,Décès,Cas,Décès\n"
    "2020-W01,5,0,11,2\n2020-W02,7,1,,\n",
    "as rows": "district,indicateur,2020-W01,2020-W02\n"
    "Kayes,Cas,5,7\nKayes,Décès,0,1\nMopti,Cas,11,\nMopti,Décès,2,\n",
    "as a long table": "district,indicateur,semaine,valeur\nKayes,Cas,2020-W01,5\n"
    "Kayes,Décès,2020-W01,0\nKayes,Cas,2020-W02,7\nMopti,Cas,2020-W01,11\nMopti,Cas,2020-W02,\n",
    "as columns": "district,semaine,cas,décès\nKayes,2020-W01,5,0\nKayes,2020-W02,7,1\n"
    "Mopti,2020-W01,11,2\nMopti,2020-W02,,\n",
}


@pytest.mark.parametrize("text", TWO_MEASURES.values(), ids=TWO_MEASURES)
def test_count_picks_one_of_two_measures(file, counts, text):
    assert counts(file(text), count="cas") == WEEKS


def test_two_columns_of_counts_are_not_chosen_between(file, refusal):
    message = refusal(file(TWO_MEASURES["as columns"]))
    assert "--count" in message
    assert '"cas", "décès"' in message


def test_different_things_are_kept_apart_and_never_added(file, counts, refusal):
    path = file(TWO_MEASURES["as a long table"])
    assert list(counts(path)) == ["Kayes / Cas", "Kayes / Décès", "Mopti / Cas"]
    assert '--where "indicateur=Cas"' in refusal(path, by="district")
    both = counts(path, by="district", where=["indicateur=Cas", "indicateur=décès"])
    assert both["Kayes"]["2020-W01"] == 5


def test_where_picks_a_wide_tables_area(file, counts):
    for layout in ("areas across", "periods across"):
        assert counts(file(LAYOUTS[layout][1]), where="area=kayes") == {"Kayes": MONTHS["Kayes"]}


def test_an_unknown_week_is_reported_and_in_no_series(file, counts, notes):
    path = file("district,2020-W01,2020-W02,Unknown week\nKayes,5,7,3\nMopti,1,2,1\n")
    assert counts(path) == {
        "Kayes": {"2020-W01": 5, "2020-W02": 7},
        "Mopti": {"2020-W01": 1, "2020-W02": 2},
    }
    assert "unknown are in no series: 4 in all" in notes(path)


def test_a_line_list_becomes_counts(file):
    path = file("""
        Case number,Date of birth,Onset,Admitted,Age,Sex,District
        1,1990-05-01,2020-01-07,2020-01-09,29,F,Kayes
        2,2001-02-11,2020-01-07,2020-01-08,18,M,Kayes
        3,1985-12-30,2020-01-22,2020-01-25,34,F,Kayes
        4,2015-07-21,,2020-01-20,4,F,Kayes
        5,1999-09-09,2020-01-13,2020-01-14,20,M,Mopti
        """)
    frame = endemica.tidy(path, per="week")
    assert frame["period"].tolist() == ["2020-W02", "2020-W03", "2020-W04"] * 2
    assert frame["observed"].tolist() == [2, 0, 1, 0, 1, 0]
    assert frame["complete"].tolist() == pytest.approx([6 / 7, 1, 3 / 7] * 2)
    assert "1 in all" in " ".join(frame.attrs["notes"])


def test_a_line_list_with_a_measurement_is_not_summed(file, counts, refusal):
    path = file("patient,date,temperature\nA,2020-01-07,38.5\nB,2020-01-08,39\n")
    assert "--count rows" in refusal(path)
    assert counts(path, count="rows", per="month") == {"all": {"2020-01": 2}}


def test_frames_with_time_in_their_index(counts):
    for index in (
        pd.period_range("2020-01", periods=2, freq="M"),
        pd.date_range("2020-01-01", periods=2, freq="ME"),
    ):
        assert counts(pd.DataFrame({"Kayes": [5, 7], "Mopti": [11, None]}, index=index)) == MONTHS
    weekly = pd.Series([5, 7], pd.period_range("2019-12-30", periods=2, freq="W"), name="cases")
    assert counts(weekly) == {"all": WEEKS["Kayes"]}
