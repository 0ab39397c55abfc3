"""The words that agencies use in headings and dates, in lower case and without accents."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


#: Headings by role, the most trusted first. Spaces and punctuation in a heading do not count.
SYNONYMS = {
    "time": """
        time origintime datetime timestring timestamp dateandtime datetimes times otime ot t
        isotime epicentraltime timeorigin fechahora fechayhora dataora datahora dateheure
        tempoorigine tarihsaat zaman waktu zeit tiempo tempo temps hora heure ora jam saat uhrzeit
        oluszamani ortszeit lokalzeit timi время датаивремя χρονοςγενεσης ωρα 发震时刻 发震时间
        时间 發震時間 地震時間 時間 発生日時 発震時刻 地震の発生時刻 発生時刻 日時 時刻
        발생시각 진원시""",
    "date": """
        date dates origindate fecha data datum tarih olustarihi tanggal tgl dags дата ημερομηνια
        发震日期 日期 地震の発生日 発生日 年月日 日付 날짜""",
    "clock": "clock timeofday",
    "year": "year yr yyyy yy years iyr anno ano annee jahr yil tahun год ετος 年 년",
    "calendar_year": "calendaryear",
    "decimal_year": "decimalyear decyear decyr yeardecimal yearfraction fractionalyear",
    "month": "month mo mon mth imon mes mese mois monat ay bulan месяц 月 월",
    "day": "day dy da dd iday dia giorno jour tag gun hari день 日 일",
    "day_of_year": "dayofyear doy julianday julday jday",
    "hour": "hour hr hh ho hours ihr stunde час 時 时 시",
    "minute": "minute min mi minutes imin minuto minuti dakika menit мин 分 분",
    "second": "second sec se ss sc seconds secs segundo secondi seconde sekunde saniye сек 秒 초",
    "millisecond": "millisecond milliseconds msec",
    "days": "days elapseddays relativetime elapsedtime elapsed",
    "unix_time": "unixtime epoch epochtime unixtimestamp unix timeepoch",
    "age": "age agebp ageyrbp calbp yearbp yearsbp yrbp calyrbp bp ka ageka edad",
    "magnitude": """
        magnitude mag magnitudes mags magn magnitud magnitudo magnituda buyukluk starke xm m
        prefmag mwdef
        магнитуда μεγεθος 震级 震級 規模 マグニチュード 규모""",
    "scale": """
        mw ml ms mb md mj mjma mww mwc mwr mwp mlv mlh mblg mn mh mc mv vei extmag durmag ampmag
        externalmagnitude durationmagnitude amplitudemagnitude localmagnitude""",
    "longitude": """
        longitude lon long lng longitudes longitud longitudine lange laenge boylam bujur evlo londef
        longtitude lengd долгота γεωγρμηκος γεωγραφικομηκος 经度 經度 経度 東経 경도
        东经 東經 西经 西經 西経 동경 서경 lonw longw lone longe""",
    "latitude": """
        latitude lat latitudes latitud latitudine breite enlem lintang evla latdef lattitude breidd
        широта γεωγρπλατος γεωγραφικοπλατος 纬度 緯度 北緯 위도
        北纬 南纬 南緯 북위 남위 latn""",
    "depth": """
        depth dep depths evdp depdef profundidad profundidade profondita profondeur prof tiefe
        derinlik der kedalaman dypi глубина βαθος 深度 震源深度 深さ 깊이 h
        deep dept dpt profund profundid diepte djup dybde hloubka adancime εστιακοβαθος cd""",
    "longitude_minutes": "longitudeminutes longitudemin lonminutes lonmin longmin",
    "latitude_minutes": "latitudeminutes latitudemin latminutes latmin",
    "event_id": """
        eventid evid publicid unid eqid id cuspid evento depremkodu eruptionnumber""",
    "event_type": "eventtype evtype etype type tip tipo 事件类型",
    "magnitude_type": """
        magnitudetype magtype mtype magtyp typemag tipomag tipomagnitud tipomagnitudo magnitudescale
        magscale pmagtype magt 震级类型""",
    "added": "added",
}

#: Words that may surround a heading without changing its meaning.
FILLERS = _words("""
    preferred pref origin event eq earthquake quake eruption start onset occurrence of the in
    epicenter epicentre epicentral hypocenter hypocentre hypocentral focal value decimal dec best
    estimate mean median calibrated moment richter iso de del centroid geographic
    geografica geographische geogr""")

#: Words that change nothing before a heading, but do after it, as in "Magnitude source".
PREFIXES = _words("source location epi hypo orig ev")

#: The hemispheres, as headings and cells name them. "O" is west or east by the language.
SOUTH = _words("""
    s south southern sur sud sul sued sudlich sudliche guney selatan ls sudur ю юш юг южная νοτιο
    南 南纬 南緯 남위""")
WEST = _words("""
    w west western oeste ouest ovest westlich westliche bati barat bb vestur з зд запад западная
    δυτικο 西 西经 西經 西経 서경 lonw longw""")
NORTH = _words("n north northern norte nord nordlich nordliche kuzey utara lu с сш северная")
EAST = _words("e east eastern este leste est ost ostlich ostliche dogu timur bt в вд восточная")
#: Initials that mean south or west only after one language's word for the coordinate.
INITIALS = {"enlem": "g", "boylam": "b", "lengd": "v"}
#: Headings of a table in which "O" stands for Ost or oost, and not for oeste, ouest or ovest.
GERMANIC = _words("lange laenge breite tiefe datum zeit uhrzeit ortszeit starke diepte tijd")

#: What people write for "as above".
DITTO = _words("""" '' 〃 ″ ” “ „ ,, do. do ditto idem 同上""")

#: Words that give a column's unit or reference.
UNITS = _words("""
    km kilometers kilometres m meters metres 米 千米 公里 км deg degree degrees n s e w north south
    east west d day days h hr hours min minutes sec secs seconds ms y yr yrs year years ka kyr ma
    myr bp cal ce ad local locale mi miles ft feet grados grad gradi graus o ш д""")

#: Abbreviations that several zones share: PST is both Pacific and Philippine time.
SHARED_ZONES = _words("ist cst cdt pst bst ast adt gst sst")

#: Hours east of Greenwich.
ZONE_HOURS = {
    **dict.fromkeys(("utc", "gmt", "ut", "z", "tu", "wet"), 0),
    **{"cet": 1, "cest": 2, "eet": 2, "eest": 3, "trt": 3, "tsi": 3, "msk": 3},
    **{"wib": 7, "wita": 8, "wit": 9, "bjt": 8, "hkt": 8, "pht": 8, "jst": 9, "kst": 9},
    **{"awst": 8, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "hst": -10},
    **{"akst": -9, "akdt": -8, "pdt": -7, "mst": -7, "mdt": -6, "est": -5, "edt": -4},
}

#: Zones by the place that they are named after, as in "Beijing time" or "hora de Chile".
PLACE_ZONES = {
    place: zone
    for zone, places in {
        "+08:00": "beijing china philippine philippines ph taiwan taipei 北京 台灣 臺灣 台湾 台北",
        "+09:00": "japan korea korean 日本 한국",
        "+05:30": "india indian",
        "+05:45": "nepal",
        "+07:00": "thailand thai",
        "-05:00": "peru colombia ecuador",
        "Asia/Tehran": "iran tehran",
        "Europe/Istanbul": "turkey turkiye",
        "Europe/Rome": "italy italian italiana",
        "Europe/Athens": "greece ελλαδας",
        "America/Santiago": "chile",
        "America/Argentina/Buenos_Aires": "argentina",
        "Pacific/Auckland": "zealand nz nzt",
        "UTC": "greenwich universal",
    }.items()
    for place in places.split()
}

#: How month names begin in English, Spanish, Italian, French, German, Portuguese, Turkish
#: and Indonesian.
MONTH_STEMS = (
    ("jan", "ene", "gen", "oca"),
    ("feb", "fev", "sub"),
    ("mar", "mrz"),
    ("apr", "abr", "avr", "nis"),
    ("may", "mag", "mai", "mei"),
    ("jun", "giu", "juin", "haz"),
    ("jul", "lug", "juil", "tem"),
    ("aug", "ago", "aou", "agu", "agt"),
    ("sep", "set", "eyl"),
    ("oct", "ott", "okt", "out", "eki"),
    ("nov", "kas"),
    ("dec", "dic", "dez", "des", "ara"),
)
