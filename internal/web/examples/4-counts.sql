-- Counts by redshift
SELECT ROUND(pz.Redshift, 1) AS z, COUNT(*) AS galaxies
FROM (SELECT TOP 10000 * FROM DR12.Galaxy) AS g
CROSS APPLY PhotoZSQL.[Compute].PhotoZSummary_URL(
    SqlArray.FloatArrayMax.Vector_5(dered_u, dered_g, dered_r, dered_i, dered_z),
    SqlArray.FloatArrayMax.Vector_5(modelMagErr_u, modelMagErr_g, modelMagErr_r, modelMagErr_i, modelMagErr_z),
    1, 'SDSS/u|SDSS/g|SDSS/r|SDSS/i|SDSS/z', 0.0, 0, 0.01) AS pz
WHERE pz.Status = 0
GROUP BY ROUND(pz.Redshift, 1)
ORDER BY z
