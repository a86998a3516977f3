"""Synthetic flows and fires, as national agencies and their R and Python clients lay them out."""

import pytest
from numpy.testing import assert_allclose

import popkit as pk
from tests.readers.files import advised, following

CFS = 0.3048**3
DAYS = ["2020-01-01", "2020-01-02", "2020-01-03"]
FLOWS = [1.5, 12.25, 3]
#: Where no unit is stated, the first that is suggested is cfs.
IN_CFS = [flow * CFS for flow in FLOWS]
FIRES = ["2018-07-23", "2020-08-16", "2021-07-13"]

#: Each file, its dates and magnitudes, and the options that it should ask for.
FILES = {
    "USGS daily values, with ice": (
        "# Data provided for site 09999999\n#    TS   parameter  statistic  Description\n"
        "#  1234   00060  00003  Discharge, cubic feet per second (Mean)\n#\n"
        "agency_cd\tsite_no\tdatetime\t1234_00060_00003\t1234_00060_00003_cd\n"
        "5s\t15s\t20d\t14n\t10s\n"
        "USGS\t09999999\t2020-01-01\t150\tA\nUSGS\t09999999\t2020-01-02\tIce\tP\n"
        "USGS\t09999999\t2020-01-03\t300\tA:e\n",
        DAYS[::2],
        [150 * CFS, 300 * CFS],
        "",
    ),
    "dataRetrieval after renameNWISColumns": (
        '"","agency_cd","site_no","Date","Flow","Flow_cd"\n'
        '"1","USGS","09999999",2020-01-01,150,"A"\n'
        '"2","USGS","09999999",2020-01-02,300,"A"\n',
        DAYS[:2],
        [150 * CFS, 300 * CFS],
        "unit",
    ),
    "Python's dataretrieval": (
        "datetime,site_no,00010_Mean,00010_Mean_cd,00060_Mean,00060_Mean_cd\n"
        "2020-01-01 00:00:00+00:00,09999999,4.1,A,150.0,A\n"
        "2020-01-02 00:00:00+00:00,09999999,4.0,A,-999999.0,P\n"
        "2020-01-03 00:00:00+00:00,09999999,3.8,A,300.0,A\n",
        DAYS[::2],
        [150 * CFS, 300 * CFS],
        "",
    ),
    "USGS monthly statistics": (
        "agency_cd\tsite_no\tparameter_cd\tts_id\tyear_nu\tmonth_nu\tmean_va\n"
        "5s\t15s\t5s\t3n\t4s\t2s\t12n\n"
        "USGS\t09999999\t00060\t1234\t2020\t1\t150\nUSGS\t09999999\t00060\t1234\t2020\t2\t300\n",
        ["2020-01", "2020-02"],
        [150 * CFS, 300 * CFS],
        "",
    ),
    "EGRET": (
        "Date,Q,Julian,Month,Day,DecYear,MonthSeq,waterYear,Qualifier,i,LogQ,Q7,Q30\n"
        "2020-01-01,1.5,62091,1,1,2020.001,2041,2020,A,1,0.405,NA,NA\n"
        "2020-01-02,12.25,62092,1,2,2020.004,2041,2020,A,2,2.506,NA,NA\n",
        DAYS[:2],
        IN_CFS[:2],
        "unit",
    ),
    "California's CDEC": (
        "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS\n"
        "XYZ,D,41,M FLOW,20200101 0000,20200101 0000,150, ,CFS\n"
        "XYZ,D,41,M FLOW,20200102 0000,20200102 0000,---, ,CFS\n"
        "XYZ,D,41,M FLOW,20200103 0000,20200103 0000,300, ,CFS\n",
        DAYS[::2],
        [150 * CFS, 300 * CFS],
        "",
    ),
    "tidyhydat": (
        "STATION_NUMBER,Date,Parameter,Value,Symbol\n08XX001,2020-01-01,Flow,1.5,B\n"
        "08XX001,2020-01-02,Flow,12.25,NA\n08XX001,2020-01-03,Flow,3,E\n",
        DAYS,
        IN_CFS,
        "unit",
    ),
    "Canada's real-time files": (
        " ID,Date,Water Level / Niveau d'eau (m),Grade,Symbol / Symbole,QA/QC,"
        "Discharge / Débit (cms),Grade,Symbol / Symbole,QA/QC\n"
        "08XX001,2020-01-01T00:00:00-08:00,2.1,,,1,1.5,,,1\n"
        "08XX001,2020-01-02T00:00:00-08:00,2.9,,,1,12.25,,,1\n",
        DAYS[:2],
        FLOWS[:2],
        "",
    ),
    "England's hydrology service": (
        "measure,dateTime,date,value,completeness,quality,qcode\n"
        "abc-flow-m-86400-m3s-qualified,2020-01-01T09:00:00,2020-01-01,1.5,Complete,Good,\n"
        "abc-flow-m-86400-m3s-qualified,2020-01-02T09:00:00,2020-01-02,12.25,Complete,Good,\n",
        DAYS[:2],
        FLOWS[:2],
        "",
    ),
    "Australia's Water Data Online": (
        "#Station Name,Made-up Creek\n#Parameter Type Name,Water Course Discharge\n"
        "#Unit Name,cubic meter per second\n"
        "#Timestamp,Value,Quality Code,Interpolation Type\n"
        "2020-01-01T00:00:00.000+10:00,1.500,10,603\n"
        "2020-01-02T00:00:00.000+10:00,12.250,90,603\n2020-01-03T00:00:00.000+10:00,3.000,10,603\n",
        DAYS,
        FLOWS,
        "",
    ),
    "Hydstra, with three rows of headings": (
        '"Time","410999",""\n"and","141.00",""\n"Date","Discharge (ML/d)",""\n"","Mean","Qual"\n'
        "00:00:00 13/01/2020,86.4,9\n00:00:00 14/01/2020,,255\n00:00:00 15/01/2020,172.8,9\n",
        ["2020-01-13", "2020-01-15"],
        [1, 2],
        "",
    ),
    "Bavaria": (
        'Quelle:;"Landesamt"\nMessstellen-Nr.:;16009999\nZeitbezug:;MEZ\n\n'
        '"Tageswerte Abfluss [m³/s]"\n'
        "Datum;Mittelwert;Maximum;Minimum;Prüfstatus\n2020-01-01;1,5;1,9;1,2;Geprueft\n"
        "2020-01-02;12,25;14,1;1,9;Geprueft\n",
        DAYS[:2],
        FLOWS[:2],
        "magnitude",
    ),
    "Austria": (
        "Messstelle:;Musterbach\nHZB-Nummer:;209999\nEinheit:;[m³/s]\nWerte:\n"
        "12.01.2020 00:00:00;   1,5\n13.01.2020 00:00:00;   Lücke\n14.01.2020 00:00:00;   3\n",
        ["2020-01-12", "2020-01-14"],
        [1.5, 3],
        "missing",
    ),
    "Sweden": (
        "Stationsnamn;Exempelån\nStationsnummer;9999\n\n"
        "Datum (svensk sommartid);Vattenföring (m³/s);Kvalitet;;\n"
        "2020-01-01;1.5;G;;Data från 2020\n2020-01-02;12.25;G;;Tidsperiod 1 dygn\n2020-01-03;3;Y\n",
        DAYS,
        FLOWS,
        "",
    ),
    "Spain": (
        "indroea;fecha;altura;caudal\n9999;13/01/2020;0.41;1.5\n9999;14/01/2020;1.2;12.25\n",
        ["2020-01-13", "2020-01-14"],
        IN_CFS[:2],
        "unit",
    ),
    "LamaH": (
        "YYYY;MM;DD;qobs;ckhs;qceq;qcol\n2020;1;1;1.5;1;0;0\n2020;1;2;12.25;1;0;0\n"
        "2020;1;3;3;1;0;0\n",
        DAYS,
        IN_CFS,
        "unit",
    ),
    "CAMELS-GB, with a depth beside the volume": (
        "date,precipitation,pet,temperature,discharge_spec,discharge_vol\n"
        "2020-01-01,0.2,0.3,4.1,0.61,1.5\n"
        "2020-01-02,21.4,0.3,5.2,4.98,12.25\n",
        DAYS[:2],
        [0.61 * CFS, 4.98 * CFS],
        "magnitude unit",
    ),
    "a logger, with units in a row of their own": (
        '"TOA5","Weir","CR1000","1234"\n"TIMESTAMP","RECORD","BattV","Flow_Avg"\n'
        '"TS","RN","Volts","L/s"\n"","","Smp","Avg"\n'
        '"2020-01-01 00:00:00",0,12.6,1500\n"2020-01-02 00:00:00",1,12.6,"NAN"\n'
        '"2020-01-03 00:00:00",2,12.5,3000\n',
        DAYS[::2],
        FLOWS[::2],
        "",
    ),
    "thousands of cubic feet": (
        "date,flow (1000 cfs)\n2020-01-01,1.5\n2020-01-02,3\n",
        DAYS[:2],
        [1500 * CFS, 3000 * CFS],
        "",
    ),
    "millions of cubic metres": (
        "date,flow (10^6 m3/day)\n2020-01-01,0.0864\n2020-01-02,0.1728\n",
        DAYS[:2],
        [1, 2],
        "",
    ),
    "acre-feet": (
        "date,inflow (acre-ft/day)\n2020-01-01,86400\n2020-01-02,0\n",
        DAYS[:2],
        [43560 * CFS, 0],
        "",
    ),
    "negative exponents": (
        "date,Q (m³ s⁻¹)\n2020-01-01,1.5\n2020-01-02,12.25\n",
        DAYS[:2],
        FLOWS[:2],
        "",
    ),
    "R's mangled names": (
        "Date,Discharge..m3.s.\n2020-01-01,1.5\n2020-01-02,12.25\n",
        DAYS[:2],
        FLOWS[:2],
        "",
    ),
    "a summary beneath": (
        "Date,Flow (m3/s)\n2020-01-01,1.5\n2020-01-02,12.25\n2020-01-03,3\nMean,5.58\nMax,12.25\n",
        DAYS,
        FLOWS,
        "",
    ),
    "newest first": (
        "Date,Flow (m3/s)\n3-Jan-20,3\n2-Jan-20,12.25\n1-Jan-20,1.5\n",
        DAYS,
        FLOWS,
        "date_format",
    ),
    "Excel's day numbers": ("Date,Flow (m3/s)\n43831,1.5\n43832,12.25\n43833,3\n", DAYS, FLOWS, ""),
    "a column for each gauge": (
        "date,Upper (m3/s),Lower (m3/s)\n2020-01-01,1.5,4\n2020-01-02,12.25,20\n",
        DAYS[:2],
        FLOWS[:2],
        "magnitude",
    ),
    "two units in one column": (
        "date,flow,unit\n2020-01-01,150,cfs\n2020-01-02,4,m3/s\n",
        DAYS[:2],
        [150 * CFS, 4],
        "",
    ),
    "a spring, in millilitres": (
        "date,flow (mL/s)\n2020-01-01,500\n2020-01-02,600\n",
        DAYS[:2],
        [5e-4, 6e-4],
        "",
    ),
    "a flow beside its error": (
        "date,flow_se (cms),flow (cms)\n2020-01-01,0.1,1.5\n2020-01-02,2,3\n",
        DAYS[:2],
        [1.5, 3],
        "",
    ),
    "months": (
        "month,flow (cms)\n2020-01,5\n2020-02,6\n2020-03,7\n",
        ["2020-01", "2020-02", "2020-03"],
        [5, 6, 7],
        "",
    ),
    "weeks": (
        "year,week,flow (cms)\n2020,1,5\n2020,10,6\n",
        ["2020-01-04", "2020-03-07"],
        [5, 6],
        "",
    ),
    "a survey year, a month and a day": (
        "survey_year,month,day,flow (cms)\n2020,1,1,1.5\n2020,1,2,3\n",
        DAYS[:2],
        [1.5, 3],
        "date",
    ),
    "31 days in every month": (
        "year,month,day,flow (cms)\n2021,2,28,1\n2021,2,29,NA\n2021,2,30,NA\n2021,3,1,2\n",
        ["2021-02-28", "2021-03-01"],
        [1, 2],
        "",
    ),
    "one time zone, whatever it is": (
        "date,flow (cms)\n2020-01-01 10:00 JST,1\n2020-01-02 10:00 JST,5\n",
        DAYS[:2],
        [1, 5],
        "",
    ),
    "a date that was not known": (
        "date,flow (cms)\n2020-01-01,1\nspring 2020,9\n2020-01-02,5\n",
        DAYS[:2],
        [1, 5],
        "missing",
    ),
    "two tables side by side": (
        "date,flow (cms),date,flow (cms)\n2020-01-01,1,2021-01-01,3\n2020-01-02,5,2021-01-02,4\n",
        DAYS[:2],
        [1, 5],
        "date magnitude",
    ),
    "ArcGIS's milliseconds": (
        "DiscoveryDate,Acres\n1532304000000,2296\n1597536000000,103\n",
        FIRES[:2],
        [2296, 103],
        "unit",
    ),
    "CAL FIRE's perimeters": (
        "OBJECTID,YEAR_,STATE,AGENCY,FIRE_NAME,ALARM_DATE,CONT_DATE,CAUSE,GIS_ACRES,Shape_Length\n"
        "1,2018,CA,CDF,ALDER,2018/07/23 00:00:00+00,2018/08/30 00:00:00+00,1,2296.5,9041.2\n"
        "2,2020,CA,USF,BIRCH,2020/08/16 00:00:00+00,2020/11/11 00:00:00+00,14,103.2,2200.9\n",
        FIRES[:2],
        [2296.5, 103.2],
        "unit",
    ),
    "MTBS": (
        "Event_ID,Incid_Name,Incid_Type,BurnBndAc,BurnBndLat,BurnBndLon,Ig_Date,Low_T,Mod_T,"
        "High_T\n"
        "CA1,ALDER,Wildfire,2296,40.6,-122.6,2018-07-23,70,300,550\n"
        "CA2,BIRCH,Wildfire,1032,39.7,-122.8,2020-08-16,60,280,520\n",
        FIRES[:2],
        [2296, 1032],
        "unit",
    ),
    "the US fire occurrence database": (
        "FOD_ID,FIRE_NAME,FIRE_YEAR,DISCOVERY_DATE,DISCOVERY_DOY,DISCOVERY_TIME,CONT_DATE,"
        "FIRE_SIZE,FIRE_SIZE_CLASS,LATITUDE\n"
        "1,ALDER,2018,7/23/2018,204,1300,8/30/2018,2296.5,F,40.6\n"
        "2,BIRCH,2020,8/16/2020,229,0845,11/11/2020,103.2,D,39.7\n",
        FIRES[:2],
        [2296.5, 103.2],
        "unit",
    ),
    "Canada's fire database": (
        "FID,SRC_AGENCY,FIRE_ID,LATITUDE,LONGITUDE,YEAR,MONTH,DAY,REP_DATE,OUT_DATE,SIZE_HA,CAUSE\n"
        "0,BC,K1,50.1,-120.2,2018,7,23,2018-07-23 00:00:00,,2296.5,L\n"
        "1,BC,K2,50.3,-120.9,2020,8,16,2020-08-16 00:00:00,,103.2,H\n",
        FIRES[:2],
        [2296.5, 103.2],
        "unit",
    ),
    "NIFC's yearly totals": (
        'Year,Fires,Acres\n2021,"58,985","7,125,643"\n2020,"58,950","10,122,336"\n',
        ["2020", "2021"],
        [10122336, 7125643],
        "unit",
    ),
    "EFFIS": (
        "id,firedate,lastupdate,country,province,area_ha,broadlea,conifer\n"
        "1,2018-07-23 11:20:00,2022-01-26 11:57:54,PT,Algarve,2296,10.5,3.2\n"
        "2,2020-08-16 13:05:00,2022-01-27 10:01:02,PT,Algarve,103,0,55.1\n",
        FIRES[:2],
        [2296, 103],
        "unit",
    ),
    "fires with their end before their start": (
        "contained,ignition,hectares\n2018-08-30,2018-07-23,2296\n2020-11-11,2020-08-16,103\n",
        FIRES[:2],
        [2296, 103],
        "unit",
    ),
    "a fire before the records": (
        "year,acres\nbefore 1900,9\n2018,2296\n2020,103\n",
        ["2018", "2020"],
        [2296, 103],
        "missing unit",
    ),
    "fire seasons": (
        "Season,Area burnt (ha)\n2018/19,2296\n2020/21,103\n",
        ["2018", "2020"],
        [2296, 103],
        "unit",
    ),
}

#: Tables that are not one series of flows, and must not be read as one.
OTHER_TABLES = {
    "a month in each column": "Year,Jan,Feb,Mar\n2019,1.5,2.5,3\n2020,2,4,3.5\n",
    "a day in each column": "STATION_NUMBER,YEAR,MONTH,NO_DAYS,MONTHLY_MEAN,FLOW1,FLOW2,FLOW3\n"
    "08XX001,2020,1,31,2.2,1.5,12.25,3\n08XX001,2020,2,29,2.4,2.5,2.25,2\n",
    "runoff as a depth": "date,discharge (mm/day)\n2020-01-01,0.6\n2020-01-02,4.9\n",
    "flow for each square kilometre": "date,flow (l/s/km2)\n2020-01-01,6\n2020-01-02,49\n",
    "logarithms": "date,log flow (m3/s)\n2020-01-01,0.4\n2020-01-02,2.5\n",
}


@pytest.mark.parametrize("name", FILES)
def test_a_record(name):
    source, dates, magnitudes, advice = FILES[name]
    record = following(pk.read_disturbances, source, advice)
    assert_allclose(record.magnitudes, magnitudes)
    assert [str(record.date_of(day))[: len(dates[0])] for day in record.days] == dates


@pytest.mark.parametrize("name", OTHER_TABLES)
def test_a_table_of_something_else_is_refused(name):
    with pytest.raises(pk.InputError):
        pk.read_disturbances(OTHER_TABLES[name])


def test_a_second_code_does_not_pass_because_a_first_was_named():
    text = "date,flow (cms)\n2020-01-01,5\n2020-01-02,9999\n2020-01-03,99999\n2020-01-04,3\n"
    with pytest.warns(pk.DataWarning) as said:
        pk.read_disturbances(text, missing=99999)
    assert advised(str(said[0].message), "missing") == [99999, "9999"]


def test_gallons_are_not_dropped_in_silence():
    with pytest.warns(pk.DataWarning, match="left out 1 row in 'gpm'"):
        pk.read_disturbances("date,flow,unit\n2020-01-01,5,gpm\n2020-01-02,6,cfs\n")
