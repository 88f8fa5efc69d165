"""Runs queries through astroquery, with only its base URL changed."""
import sys

from astroquery.sdss import SDSS, conf

conf.skyserver_baseurl = sys.argv[1]
for release in (9, 10, 17):
    table = SDSS.query_sql(sys.argv[2], data_release=release)
    print(release, table.colnames, len(table), f"{table['objID'][0]},{table['zphot'][0]}")

try:
    print(SDSS.query_sql("SELECT nothing, at_all FROM DR12.Galaxy"))
except Exception as error:
    print(error)
try:
    print("cut result has", len(SDSS.query_sql(sys.argv[3])))
except Exception:
    print("cut result raised")
