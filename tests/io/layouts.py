"""Two made-up earthquakes, written out the way many agencies and programs lay out a catalog."""

import numpy as np
import pandas as pd

TIMES = ["2020-03-04 01:02:03", "2020-03-14 13:20:30"]
MAGNITUDES = [3.1, 4.2]
LATITUDES = [-35.5, -35.75]
LONGITUDES = [-117.25, -117.5]
DEPTHS = [10.0, 7.5]


def assert_the_two_events(catalog):
    assert list(catalog.to_dates(catalog.time)) == list(pd.to_datetime(TIMES, utc=True))
    assert catalog.magnitude.tolist() == MAGNITUDES
    np.testing.assert_allclose(catalog.latitude, LATITUDES, rtol=0, atol=1e-9)
    np.testing.assert_allclose(catalog.longitude, LONGITUDES, rtol=0, atol=1e-9)
    assert catalog.depth.tolist() == DEPTHS


LAYOUTS = {
    "plain": """
time,latitude,longitude,depth,mag,magType,id,updated,place,type,magError
2020-03-04T01:02:03.000Z,-35.5,-117.25,10,3.1,ml,a1,2021-01-01T05:00:00Z,"5 km N, Far",earthquake,1
2020-03-14T13:20:30.000Z,-35.75,-117.5,7.5,4.2,mw,a2,2021-01-02T05:00:00Z,"Near",quarry blast,1
""",
    "newest first, with titles and a total": """
Earthquakes of 2020;;;;
Exported;2021-01-01;;;

Origin Time (UTC);Lat.;Long.;Depth (km);Magnitude
14.03.2020 13:20:30;−35,75;−117,5;7,5;4,2
;;;;
04.03.2020 01:02:03;−35,5;−117,25;10;3,1
Total;-71,25;-234,75;17,5;7,3
""",
    "isc": """
<html><pre>DATA_TYPE EVENT_CATALOGUE
--EVENT--|-------------ORIGIN (PRIME)-------------|------MAGNITUDES-----...
  EVENTID,TYPE,AUTHOR   ,DATE      ,TIME       ,LAT     ,LON      ,DEPTH,DEPFIX,AUTHOR   ,TYPE ,MAG
        1,ke  ,ISC  ,2020-03-04,01:02:03.00,-35.5000,-117.2500, 10.0,TRUE  ,X ,MS , 2.0,ISC ,mb, 3.1
        2,ke  ,ISC  ,2020-03-14,13:20:30.00,-35.7500,-117.5000,  7.5,      ,ISC ,mb , 4.2
        3,ke  ,ISC  ,2020-03-15,13:20:30.00,-35.7500,-117.5000,  7.5,      ,

STOP
""",
    "commented header": """
# The time and magnitude of each event, with its depth, are given below.
#     date          ,   lat  ,   lon   , smajax , depth , unc , q ,  mw  , unc , eventid
 2020-03-04 01:02:03.00 , -35.500 , -117.250 ,  5.0 , 10.0 , 2.0 , A , 3.10 , 0.2 , 1
 2020-03-14 13:20:30.00 , -35.750 , -117.500 ,      ,  7.5 , 2.0 , B , 4.20 , 0.2 , 2
""",
    "emsc": """
Date;Time (UTC);Latitude;Longitude;Depth;Depth Type;Magnitude Type;Magnitude;Region;Last update
2020-03-04;01:02:03.0;-35.50;-117.25;10;f;ML;3.1;FAR, AWAY;2020-03-05 10:00
2020-03-14;13:20:30.0;-35.75;-117.50;7.5;;mb;4.2;NEAR;2020-03-15 10:00
""",
    "geonet": """
publicid,eventtype,origintime,modificationtime,longitude, latitude, magnitude, depth,magnitudetype
2020p1,earthquake,2020-03-04T01:02:03.000Z,2020-04-04T01:00:00.000Z,-117.25,-35.5,3.1,10,MLv
2020p2,earthquake,2020-03-14T13:20:30.000Z,2020-04-14T01:00:00.000Z,-117.5,-35.75,4.2,7.5,M
""",
    "noa": """
    DATE         TIME     LAT.   LONG.  DEPTH    MAGNITUDE
                 (GMT)    (N)    (E)    (km)      (Local)
 2020 MAR  4   01 02 03.0 -35.5000 -117.2500   10         3.1
 2020 MAR 14   13 20 30.0 -35.7500 -117.5000    7.5       4.2
""",
    "ign": """
   Evento;     Fecha;    Hora; Latitud; Longitud; Prof. (Km); Inten.; Mag.; Tipo Mag.; Localización
 es2020aa;04/03/2020;01:02:03;   -35.5;  -117.25;       10.0;       ;  3.1;         4; LEJOS
 es2020ab;14/03/2020;13:20:30;  -35.75;   -117.5;        7.5;    III;  4.2;         4; CERCA
""",
    "bmkg": """
Tanggal,Jam,Lintang,Bujur,Magnitude,Kedalaman,Wilayah
04 Mar 2020,08:02:03 WIB,35.50 LS,117.25 BB,3.1,10 km,Jauh
14 Mar 2020,20:20:30 WIB,35.75 LS,117.50 BB,4.2,7.5 km,Dekat
""",
    "ga": """
azimuthal_gap,depth,epicentral_time,event_creation_time,latitude,longitude,mb,preferred_magnitude
10,10,2020-03-04T01:02:03,2020-03-04T02:00:00,-35.5,-117.25,3.5,3.1
20,7.5,2020-03-14T13:20:30,2020-03-14T14:00:00,-35.75,-117.5,4.5,4.2
""",
    "csn": """
Fecha Local,Fecha UTC,Latitud,Longitud,Profundidad [km],Magnitud
2020-03-03 22:02:03,2020-03-04 01:02:03,-35.5,-117.25,10 km,3.1 Ml
2020-03-14 10:20:30,2020-03-14 13:20:30,-35.75,-117.5,7.5 km,4.2 Mww
""",
    "ssn": """
"Catalogo de sismos"
"Sismicidad del 2020-03-01 al 2020-03-31, todas las magnitudes"
"Fecha","Hora","Magnitud","Latitud","Longitud","Profundidad","Referencia","Fecha UTC","Hora UTC"
2020-03-03,19:02:03,3.1,-35.5,-117.25,10,"5 km al SUR, X",2020-03-04,01:02:03
2020-03-10,19:02:03,no calculable,-35.5,-117.25,en revision,"X",2020-03-11,01:02:03
2020-03-14,07:20:30,4.2,-35.75,-117.5,7.5,"9 km al ESTE, X",2020-03-14,13:20:30
"Fecha y hora local en tiempo del centro. Coordenadas en grados, profundidad en km."
""",
    "koeri": """
Tarih      Saat      Enlem(N)  Boylam(E) Derinlik(km)  MD   ML   Mw    Yer
---------- --------  --------  -------   ----------    ------------    --------------
2020.03.04 01:02:03  -35.5000 -117.2500       10.0      -.-  3.1  -.-   UZAK (BIR YER)
2020.03.14 13:20:30  -35.7500 -117.5000        7.5      -.-  4.2  4.0   YAKIN
""",
    "cenc": """
序号,发震时刻(UTC+8),震级(M),纬度(°),经度(°),深度(千米),参考位置
1,2020-03-04 09:02:03,3.1,-35.5,-117.25,10,远方
2,2020-03-14 21:20:30,4.2,-35.75,-117.5,7.5,附近
""",
    "ingv": """
Data e Ora (UTC)\tMagnitudo\tZona\tProfondità\tLatitudine\tLongitudine
4 marzo 2020 01:02:03\tML 3.1\t5 km N Lontano\t10\t-35,5\t-117,25
14 marzo 2020 13:20:30\tMw 4.2\t2 km E Vicino\t7,5\t-35,75\t-117,5
""",
    "a magnitude for each scale, in Spanish": """
FECHA,HORA_UTC,LATITUD (grados),LONGITUD (grados),PROFUNDIDAD (Km),MAGNITUD Ml,MAGNITUD Mw
2020-03-04,01:02:03,-35.5,-117.25,10,3.1,
2020-03-14,13:20:30,-35.75,-117.5,7.5,4.2,4.4
""",
    "icelandic": """
 Nr    Dags.    Timi      Breidd     Lengd   Dypi   M     ML
  1 20200304 010203.000 -35.50000 -117.25000 10.000  3.10  2.90
  2 20200314 132030.000 -35.75000 -117.50000  7.500  4.20  4.00
""",
    "prefixed headings": """
station_latitude_deg,source_origin_time,source_latitude_deg,EPI_LON,orig_Depth_km,mag_source,Mw
1,2020-03-04T01:02:03Z,-35.5,-117.25,10,1,3.1
1,2020-03-14T13:20:30Z,-35.75,-117.5,7.5,2,4.2
""",
    "prefixed headings, in Chinese": """
发震时刻,震中纬度,震中经度,震源深度,震级
2020-03-04 01:02:03,-35.5,-117.25,10,3.1[ML]
2020-03-14 13:20:30,-35.75,-117.5,7.5,4.2[Ms]
""",
    "both coordinates in one column": """
Date (origin time);Latitud / Longitud;Depth (mi);Depth (km);Magnitud (2)
2020-03-04 01:02:03;-35.500  -117.250;6;10;3.1 Mlv
2020-03-14 13:20:30;-35.75,-117.5;5;7.5;4.2 Mw
""",
    "a last heading of two words": """
Date       Time             Lat       Lon  Depth   Mag Magt  Nst Gap  RMS  SRC   Event ID
-----------------------------------------------------------------------------------------
2020/03/04 01:02:03.00 -35.5000 -117.2500  10.00  3.10   Md   30  80 0.10  AB        1001
2020/03/14 13:20:30.00 -35.7500 -117.5000   7.50  4.20   Mb   20     1.20  ABC 2020031401
""",
    "twelve-hour clock": """
Date - Time,Latitude (ºS),Longitude (ºW),Depth (m),Mag
"March 4, 2020 - 1:02:03 AM",35.5,117.25,"10,000",3.1
"March 14, 2020 - 1:20:30 PM",35.75,117.5,"7,500",4.2
""",
    "half of the day in its own column": """
Date,Time,AM/PM,Lat,Lon,Depth,Mag
3/4/2020,1:02:03,AM,-35.5,-117.25,10,3.1
3/14/2020,1:20:30,PM,-35.75,-117.5,7.5,4.2
""",
    "one row in another spelling": """
Date,Time,Latitude,Longitude,Depth,Magnitude
2020-03-04T01:02:03.000Z,2020-03-04T01:02:03.000Z,-35.5,-117.25,10,3.1
03/14/2020,13:20:30,-35.75,-117.5,7.5,4.2
03/15/2020,13:20:30,-35.75,-117.5,7.5,
""",
    "single letters": """
Y M D h m s lat lon H Ms
2020 3 4 1 2 3 -35.5 -117.25 10 3.1
2020 3 14 13 20 30 -35.75 -117.5 7.5 4.2
""",
    "month and minute both mm": """
yyyy,mm,dd,hh,mm,ss,lat,lon,dep,M
2020,03,04,01,02,03,-35.5,-117.25,10,3.1
2020,03,14,13,20,30,-35.75,-117.5,7.5,4.2
""",
    "day of the year": """
year,doy,hour,min,sec,lat,lon,depth,ML
2020,64,1,2,3,-35.5,-117.25,10,3.1
2020,74,13,20,30,-35.75,-117.5,7.5,4.2
""",
    "digits only": """
date,time,lat,lon,depth,mag
20200304,10203,-35.5,-117.25,10,3.1
20200314,132030,-35.75,-117.5,7.5,4.2
""",
    "digits only, in one column": """
time lat lon depth mag
20200304010203.00 -35.5 -117.25 10 3.1
20200314132030.00 -35.75 -117.5 7.5 4.2
""",
    "dotted clock": """
Data;Ora;Lat;Lon;Prof;Mag
04/03/2020;01.02.03;-35,5;-117,25;10;3,1
14/03/2020;13.20.30;-35,75;-117,5;7,5;4,2
""",
    "unix time": """
timestamp,lat,lng,depth,mag
1583283723,-35.5,-117.25,10,3.1
1584192030,-35.75,-117.5,7.5,4.2
""",
    "serial date and day fraction": """
Date,Time,Lat,Lon,Depth,Mag
43894,0.0430902778,-35.5,-117.25,10,3.1
43904,0.5559027778,-35.75,-117.5,7.5,4.2
""",
    "degrees, minutes and hemispheres": """
datetime,lat_deg,lat_min,NS,longitude,depth,mag
2020-03-04T10:02:03+09:00,35,30,S,"117°15'00""W",10,3.1
2020-03-14T08:20:30-0500,35,45,S,117 30.0 W,7.5,4.2
""",
    "one heading over date and clock": """
time                 lat    lon     depth (km) mag place
2020-03-04 01:02:03  -35.5  -117.25 10 3.1 5 km N of Far
2020-03-14 13:20:30  -35.75 -117.5 7.5 4.2 Near
""",
    "aligned, with a blank cell": """
date        time      lat     lon      rms  depth  mag
2020-03-04  01:02:03  -35.50  -117.25  0.1   10.0  3.1
2020-03-14  13:20:30  -35.75  -117.50         7.5  4.2
""",
    "row names from R": """
"time" "lat" "long" "depth" "mag"
"1" "2020-03-04 01:02:03" -35.5 -117.25 10 3.1
"2" "2020-03-14 13:20:30" -35.75 -117.5 7.5 4.2
""",
    "markdown": """
| when | lat | lon | depth | mag |
|---|---|---|---|---|
| Wed, 04 Mar 2020 01:02:03 GMT | -35.5 | -117.25 | 10 | M3.1 |
| Sat, 14 Mar 2020 13:20:30 GMT | -35.75 | -117.5 | 7.5 | M4.2 |
""",
    "two files joined": """
#EventID|Time|Latitude|Longitude|Depth/km|MagType|Magnitude|EventLocationName
1|2020-03-04T01:02:03|-35.5|-117.25|10|ML|3.1|"Far
#EventID|Time|Latitude|Longitude|Depth/km|MagType|Magnitude|EventLocationName
2|2020-03-14T13:20:30|-35.75|-117.5|7.5|ML|4.2|Near
""",
    "zmap with decimal years and errors": """
-1.1725e+02 -3.55e+01 2.020172e+03 3.0e+00 4.0e+00 3.1e+00 1.0e+01 1.0e+00 2.0e+00 3.0e+00 1 1 NaN
-1.175e+02 -3.575e+01 2.020201e+03 3.0e+00 1.4e+01 4.2e+00 7.5e+00 1.3e+01 2.0e+01 3.0e+01 0 1 NaN
""",
    "zmap with decimal commas": """
-117,25 -35,5 2020 3 4 3,1 10 1 2 3
-117,5 -35,75 2020 3 14 4,2 7,5 13 20 30
""",
    "csep without a header": """
-117.25,-35.5,3.1,2020-03-04T01:02:03.000000,10,0,a
-117.5,-35.75,4.2,2020-03-14T13:20:30.000000,7.5,0,b
""",
    "date parts without a header": """
2020 3 4 1 2 3 -35.5 -117.25 10 3.1
2020 3 4 1 2 3 -35.5 -117.25 33 NaN
2020 3 14 13 20 30 -35.75 -117.5 7.5 4.2
""",
    "hypodd": """
1 -35.5 -117.25 10 0 0 0 1 1 1 2020 3 4 1 2 3.00 3.1 1
2 -35.75 -117.5 7.5 0 0 0 1 1 1 2020 3 14 13 20 30.00 4.2 1
""",
    "hypodd events": """
20200304   1020300  -35.5000  -117.2500     10.000  3.1    0.15    0.51   0.02         17
20200314  13203000  -35.7500  -117.5000      7.500  4.2    0.22    0.53   0.09         18
""",
    "growclust events": """
2020  3  4  1  2  3.000 -35.50000 -117.25000  10.000    3.10  0.000  0.000  0.000    17
2020  3 14 13 20 30.000 -35.75000 -117.50000   7.500    4.20  0.000  0.000  0.000    18
""",
    "hypo71": """
 DATE    ORIGIN    LAT S    LONG W    DEPTH    MAG NO GAP DMIN  RMS  ERH  ERZ QM
 200304  1 2  3.00 35-30.00 117-15.00  10.00*  3.10 19  59  1.2  .16   .5  1.1 B1
 200314 1320 30.00 35-45.00 117-30.00   7.50   4.20 17  59  1.4  .03   .1   .1 A1
""",
    "hypo71, with centuries": """
20200304 0102  3.00 35S30.00 117 15.00  10.00 D 3.10 18 105 13.8 0.21  0.5  1.6 B          17
20200314 1320 30.00 35S45.00 117W30.00   7.50 L 4.20 17 104 14.7 0.20  0.6  2.1 B          18
""",
    "hypoinverse archive": f"""
{"202003040102 30035S3000117 1500 1000  0 21 52 10   2":70}290{"":63}        17D310
$1
ABC  XX  HHZ IPU02020 3 4 1 2  456  -1228
                                                                      17
{"202003141320300035S4500117 3000  750  0 33 41  2   9":70}400{"":63}        18L420
""",
    "hypoinverse, before 2000": f"""
{"20 3 4 1 2 30035S3000117 1500 1000 0 21 52 10   2":67}31
{"2003141320300035S4500117 3000  750 0 33 41  2   9":67}42
""",
    "fixed width, with blank columns": """
   DATE     TIME  SEC     LAT      LON     DEPTH PREF-MAG NUM QASR  DUR-MAG1 EXT-MAG
2020/03/04 01:02  3.00 -35.5000 -117.2500  10.00           31 A              3.10 ML
2020/03/14 13:20 30.00 -35.7500 -117.5000   7.50              B-             4.20 ML
""",
    "fixed width, with units and long headings": """
Origin Time           Lat     Lon      Felt  Depth   Mag   Nearest town   Event ID
                      (S)     (W)            (m)
2020-03-04 01:02:03   35.50   117.25         10000   3.1   Far Away       a1
2020-03-14 13:20:30   35.75   117.50   IV    7500    4.2                  a2
""",
    "fixed width, with columns that touch": """
      date     time    lat     lon   rms depth  mag
2020-03-04 01:02:03 -35.50-117.250        10.0  3.1
2020-03-14 13:20:30 -35.75 -117.50   0.2   7.5  4.2
""",
    "fixed width, where a place makes up for a blank": """
date        time      rms   lat     lon      depth  mag  place
2020-03-04  01:02:03        -35.50  -117.25   10.0  3.1  Far Away
2020-03-14  13:20:30  0.1   -35.75  -117.50    7.5  4.2  Near
""",
    "json with a header and a body": """
{"status": "ok", "result": {"units": null, "names": ["date", "time", "lat", "lon", "depth", "ML"],
 "rows": [["2020-03-04", "01:02:03", "-35.5", "-117.25", "10", "3.1"],
          ["2020-03-14", "13:20:30", -35.75, -117.5, 7.5, 4.2]]}}
""",
    "json rows": """
[["time", "lat", "lon", "depth", "mag"], ["2020-03-04T01:02:03Z", -35.5, -117.25, 10, 3.1],
 ["2020-03-14T13:20:30Z", -35.75, -117.5, 7.5, 4.2]]
""",
    "json columns": """
{"time": [1583283723000, 1584192030000], "lat": [-35.5, -35.75], "lon": [-117.25, -117.5],
 "deep": [10, 7.5], "mag": [3.1, 4.2]}
""",
    "growclust": """
2020 3 4 1 2 3.0 1 -35.5 -117.25 10 3.1 1 1 2 1 5 5 0 0 -1 -1 -1 -35 -117 9
2020 3 14 13 20 30.0 2 -35.75 -117.5 7.5 4.2 2 1 2 1 5 5 0 0 -1 -1 -1 -35 -117 9
""",
    "wider than growclust": """
2020 3 4 1 2 3.0 1 -35.5 -117.25 10 3.1 9 5 0.2 1 1 7 20 40 0.3 0.8 0.1 0.1 le ct Poly1
2020 3 14 13 20 30.0 2 -35.75 -117.5 7.5 4.2 9 5 0.2 1 1 7 20 40 0.3 0.8 0.1 0.1 le ct Poly1
""",
    "scsn": """
2020 03 04  01 02 03.00 -35 30.00-117 15.00 A 3.1     10.00 16     0.17  1
2020 03 14  13 20 30.00 -35 45.00-117 30.00 B 4.2      7.50 16     0.17  2
""",
    "scedc": """
#YYY/MM/DD HH:mm:SS.ss ET GT MAG  M    LAT     LON     DEPTH Q  EVID     NPH NGRM
2020/03/04 01:02:03.00 eq  l 3.10 l   -35.500 -117.250  10.0 C  1   10   45
2020/03/14 13:20:30.00 qb  l 4.20 w   -35.750 -117.500   7.5 C  2   10   45
""",
    "scedc fdsn text": """
#EventID  | Time  | Latitude | Longtitude | Depth/km | ET | GT | MagType | Magnitude | MagAuthor
1 | 2020/03/04 01:02:03.0000 | -35.5 | -117.25 | 10.00 | eq | l |   l     |  3.10     | XX
2 | 2020/03/14 13:20:30.0000 | -35.75 | -117.5 | 7.50  | qb | l |   w     |  4.20     | XX
""",
    "jma": """
U202003041002030     -353000    -1171500     10     31V   511   4142FAR                      12A
U2020031422203000    -3545      -11730        750   42D   511   4142NEAR                     12A
""",
    "geojson": """
{"type": "FeatureCollection", "features": [
 {"id": "a", "properties": {"mag": 3.1, "time": 1583283723000, "magType": "ml"},
  "geometry": {"coordinates": [-117.25, -35.5, 10]}},
 {"id": "b", "properties": {"mag": 4.2, "time": 1584192030000, "magType": "ml"},
  "geometry": {"coordinates": [-117.5, -35.75, 7.5]}}]}
""",
    "nested json": """
{"response": {"body": {"items": {"item": [
 {"event": {"lat": "-35.5", "lng": "-117.25", "depth_mi": 6, "depth_km": 10, "magnitude": "3.1",
  "event_time_epoch": "1583283723.0", "event_time_utc": "March 4, 01:02"}},
 {"event": {"lat": "-35.75", "lng": "-117.5", "depth_mi": 5, "depth_km": 7.5, "magnitude": "4.2",
  "event_time_epoch": "1584192030.0", "event_time_utc": "March 14, 13:20"}}]}}}}
""",
    "json lines": """
{"time": "2020-03-04T01:02:03Z", "lat": -35.5, "lon": -117.25, "depth": 10, "mag": 3.1}
{"time": "2020-03-14T13:20:30Z", "lat": -35.75, "lon": -117.5, "depth": 7.5, "mag": 4.2}
""",
    "quakeml": """
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters><event publicID="smi:x/1"><preferredMagnitudeID>smi:x/b</preferredMagnitudeID>
<magnitude publicID="smi:x/a"><mag><value>9</value></mag></magnitude>
<magnitude publicID="smi:x/b"><mag><value>3.1</value></mag></magnitude>
<origin><time><value>2020-03-04T01:02:03Z</value></time><depth><value>10000</value></depth>
<latitude><value>-35.5</value></latitude><longitude><value>-117.25</value></longitude></origin>
</event><event publicID="smi:x/2"><magnitude><mag><value>4.2</value></mag></magnitude>
<origin><time><value>2020-03-14T13:20:30</value></time><depth><value>7500</value></depth>
<latitude><value>-35.75</value></latitude><longitude><value>-117.5</value></longitude></origin>
</event></eventParameters></q:quakeml>
""",
    "xml spreadsheet": """
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="List"><Table>
<Row><Cell><Data>time</Data></Cell><Cell><Data>note</Data></Cell><Cell><Data>mag</Data></Cell>
<Cell><Data>lat</Data></Cell><Cell><Data>lon</Data></Cell><Cell><Data>depth</Data></Cell></Row>
<Row><Cell><Data>2020-03-04T01:02:03.000</Data></Cell><Cell ss:Index="3"><Data>3.1</Data></Cell>
<Cell><Data>-35.5</Data></Cell><Cell><Data>-117.25</Data></Cell><Cell><Data>10</Data></Cell></Row>
<Row><Cell><Data>2020-03-14T13:20:30.000</Data></Cell><Cell/><Cell><Data>4.2</Data></Cell>
<Cell><Data>-35.75</Data></Cell><Cell><Data>-117.5</Data></Cell><Cell><Data>7.5</Data></Cell></Row>
</Table></Worksheet></Workbook>
""",
}
