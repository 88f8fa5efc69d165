-- A galaxy of your own
SELECT pz.Redshift, pz.Low68, pz.High68, pz.Odds, pz.Chi2, pz.Status
FROM PhotoZSQL.[Compute].PhotoZSummary_URL(
    SqlArray.FloatArrayMax.Vector_5(20.95, 19.02, 17.81, 17.35, 17.01),  -- AB magnitudes
    SqlArray.FloatArrayMax.Vector_5(0.15, 0.02, 0.01, 0.01, 0.02),       -- their errors
    1, 'SDSS/u|SDSS/g|SDSS/r|SDSS/i|SDSS/z', 0.0, 0, 0.01) AS pz
