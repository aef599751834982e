"""Made-up readings in publishers' layouts. Each file is about the hour from 05:00 UTC on 2 January."""

import pytest

LAYOUTS = {
    "NYISO": (
        '"Time Stamp","Time Zone","Name","PTID","Load"',
        *(
            f'"01/02/2024 00:{minute:02}:00","EST","{name}",{ptid},{mw}'
            for minute in range(0, 60, 5)
            for name, ptid, mw in (("UPSTATE", 1, 1000), ("N.Y.C.", 2, 5000), ("ISLAND", 3, 3000))
        ),
        {"UPSTATE load": 1000, "N.Y.C. load": 5000, "ISLAND load": 3000},
    ),
    "NYISO fuel mix": (
        "Time Stamp,Time Zone,Fuel Category,Gen MW",
        *(f"01/02/2024 00:05:00,EST,{row}" for row in ("Dual Fuel,900", "Wind,70", "Other Renewables,5")),
        {"system wind": 70},
    ),
    "IESO": (
        "\\\\Hourly Demand Report,,,",
        "\\\\Created at 2024-01-31 08:00:00,,,",
        "Date,Hour,Market Demand,Ontario Demand",
        "2024-01-02,1,17000,15000",
        {"Ontario load": 15000},
    ),
    "IESO zones": (
        "Date,Hour,Ontario Demand,Northwest,Ottawa,Toronto,Zone Total,Diff",
        "2024-01-02,1,6950,500,1000,5500,7000,50",
        {"Northwest load": 500, "Ottawa load": 1000, "Toronto load": 5500, "system load": 7000},
    ),
    "PJM": (
        "datetime_beginning_utc,datetime_beginning_ept,nerc_region,mkt_region,zone,load_area,mw,is_verified",
        *(
            f"1/2/2024 5:00:00 AM,1/2/2024 12:00:00 AM,{row},True"
            for row in ("RFC,MIDATL,AE,AECO,900", "RFC,MIDATL,AE,VMEU,60", "RTO,RTO,RTO,RTO,960")
        ),
        {"AECO load": 900, "VMEU load": 60, "system load": 960},
    ),
    "ERCOT": (
        "Hour Ending,COAST,EAST,FWEST,ERCOT",
        '01/01/2024 24:00,"9,000.5","1,000.5","4,000","14,001"',
        {"COAST load": 9000.5, "EAST load": 1000.5, "FWEST load": 4000, "system load": 14001},
    ),
    "ERCOT daily": (
        "OperDay,HourEnding,COAST,FAR_WEST,TOTAL,DSTFlag",
        "01/01/2024,24:00,9000,4000,13000,N",
        {"COAST load": 9000, "FAR_WEST load": 4000, "system load": 13000},
    ),
    "CAISO": (
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,LOAD_TYPE,OPR_DT,OPR_HR,OPR_INTERVAL,MARKET_RUN_ID,"
        "TAC_AREA_NAME,LABEL,XML_DATA_ITEM,POS,MW,EXECUTION_TYPE,GROUP",
        *(
            f"2024-01-02T05:00:00-00:00,2024-01-02T06:00:00-00:00,0,2024-01-01,22,0,{row},1"
            for row in (
                "ACTUAL,PGE-TAC,Total Actual Hourly Integrated Load,SYS_FCST_ACT_MW,3.8,9000,ACTUAL",
                "ACTUAL,SCE-TAC,Total Actual Hourly Integrated Load,SYS_FCST_ACT_MW,3.8,9500,ACTUAL",
                "DAM,PGE-TAC,Demand Forecast Day Ahead,SYS_FCST_DA_MW,3.7,8000,DAM",
            )
        ),
        {"PGE-TAC load": 9000, "SCE-TAC load": 9500},
    ),
    "CAISO history": (
        "Date,HR,PGE,SCE,SDGE,CAISO Total",
        "1/1/2024,22,9000,9500,2000,20500",
        {"PGE load": 9000, "SCE load": 9500, "SDGE load": 2000, "system load": 20500},
    ),
    "MISO": (
        "Market Day,HourEnding,LRZ1 MTLF (MWh),LRZ1 ActualLoad (MWh),LRZ4 MTLF (MWh),LRZ4 ActualLoad (MWh)",
        "01/02/2024,1,9100,9000,5100,5000",
        {"LRZ1 load": 9000, "LRZ4 load": 5000},
    ),
    "EIA-930 workbook": (
        "BA,UTC time,Date,Hour,Local time,Time zone,DF,D,NG,TI,Adjusted D,NG: WND,NG: SUN,NG: NG",
        "ERCO,2024-01-02 06:00:00,2024-01-01,24,2024-01-02 00:00:00,Central,121,12001,90,-30,12002,7,0,5",
        {"ERCO load": 12001, "ERCO wind": 7, "ERCO solar": 0},
    ),
    "EIA-930 balance": (
        "Balancing Authority,Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour,"
        "Demand Forecast (MW),Demand (MW),Net Generation (MW),Demand (MW) (Adjusted),"
        "Net Generation (MW) from Wind,Region",
        'ISNE,01/02/2024,1,01/02/2024 1:00:00 AM,01/02/2024 6:00:00 AM,"12,101","12,001","9,001",1,700,NE',
        'AZPS,01/01/2024,23,01/01/2024 11:00:00 PM,01/02/2024 6:00:00 AM,"3,100","3,000","3,500",1,90,SW',
        {"ISNE load": 12001, "AZPS load": 3000, "ISNE wind": 700, "AZPS wind": 90},
    ),
    "EIA-930 long": (
        "period,respondent,respondent-name,type,type-name,value,value-units",
        *(
            f"2024-01-02T06,ISNE,ISO New England,{row},megawatthours"
            for row in ("D,Demand,12001", "DF,Day-ahead demand forecast,12101", "TI,Total interchange,-3000")
        ),
        {"ISNE load": 12001},
    ),
    "EIA-930 grid monitor": (
        "Region Code,Timestamp (Hour Ending),Demand (MWh),Demand Forecast (MWh),Net Generation (MWh)",
        "NE,1/2/2024 1 a.m. EST,12001,12101,9001",
        {"NE load": 12001},
    ),
    "ENTSO-E": (
        '"Time (CET/CEST)","Day-ahead Total Load Forecast [MW] - BZN|DE-LU",'
        '"Actual Total Load [MW] - BZN|DE-LU"',
        '"02.01.2024 06:00 - 02.01.2024 06:30","1","50000"',
        '"02.01.2024 06:30 - 02.01.2024 07:00","1","52000"',
        '"02.01.2024 07:00 - 02.01.2024 07:30","1","-"',
        {"BZN|DE-LU load": 51000},
    ),
    "ENTSO-E generation": (
        "Area,MTU (UTC),Fossil Gas - Actual Aggregated [MW],Solar - Actual Aggregated [MW],"
        "Wind Offshore - Actual Aggregated [MW],Wind Onshore - Actual Aggregated [MW]",
        "DK,02/01/2024 05:00:00 - 02/01/2024 06:00:00,n/e,0,900,1200",
        {"DK solar": 0, "Offshore wind": 900, "Onshore wind": 1200},
    ),
    "AEMO": (
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
        "NSW1,2024/01/02 15:30:00,8000,-20.5,TRADE",
        "NSW1,2024/01/02 16:00:00,8200,61,TRADE",
        {"NSW1 load": 8100},
    ),
    "NESO": (
        "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,EMBEDDED_WIND_GENERATION,EMBEDDED_WIND_CAPACITY",
        "02-JAN-2024,11,21000,900,6500",
        "02-JAN-2024,12,22000,1100,6500",
        {"system load": 21500, "EMBEDDED wind": 1000},
    ),
    "OPSD": (
        "utc_timestamp,cet_cest_timestamp,AT_load_actual_entsoe_transparency,"
        "AT_load_forecast_entsoe_transparency,AT_price_day_ahead,AT_solar_generation_actual,"
        "DE_solar_capacity,DE_wind_generation_actual,DE_wind_profile",
        "2024-01-02T05:00:00Z,2024-01-02T06:00:00+0100,6000,6100,35,1,37000,8000,0.3",
        {"AT load": 6000, "AT solar": 1, "DE wind": 8000},
    ),
    "WIND Toolkit": (
        "SiteID,1234,Site Timezone,-7,Data Timezone,0,Longitude,-105.2,Latitude,39.9",
        "Year,Month,Day,Hour,Minute,power (MW),wind direction at 100m (deg),wind speed at 100m (m/s),"
        "air temperature at 2m (K)",
        "2024,1,2,5,0,4,270,7,270.1",
        "2024,1,2,5,30,6,275,8,270.2",
        {"system wind": 5, "file speed": 7.5},
    ),
    "Open-Meteo": (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation",
        "42.4,-71.1,9.0,0,GMT,GMT",
        "",
        "time,temperature_2m (°C),wind_speed_10m (km/h),wind_speed_100m (km/h)",
        "2024-01-02T05:00,-2.1,18,36",
        {"10m speed": 5, "100m speed": 10},
    ),
    "RTS-GMLC": ("Year,Month,Day,Period,1,2", "2024,1,2,1,985,1102", {"1 load": 985, "2 load": 1102}),
    "a column an hour": (
        "Date,Zone," + ",".join(f"HE{hour:02}" for hour in range(1, 26)),
        "2024-01-02,ME,1200" + "," * 24 + "0",
        {"ME load": 1200},
    ),
    "pandas": (",ME", "2024-01-02 05:00:00+00:00,1200", {"ME load": 1200}),
}


@pytest.mark.parametrize("publisher", LAYOUTS)
def test_a_publishers_layout(reading, publisher):
    *lines, expected = LAYOUTS[publisher]
    found = reading(*lines)
    assert found.rows == {f"01-02T05 {key}": value for key, value in expected.items()}
    assert "implausible" not in found.warnings and "given again" not in found.warnings
