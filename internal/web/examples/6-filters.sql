-- The filters at hand
SELECT ID, Name, PivotWavelength, VegaOffset, Source
FROM PhotoZSQL.Util.DescribeFilters()
