-- Posteriors of faint galaxies
SELECT g.objID, pz.Redshift, pz.Probability
FROM (SELECT TOP 4 * FROM DR12.Galaxy ORDER BY dered_r DESC, objID) AS g
CROSS APPLY PhotoZSQL.[Compute].PhotoZBayesian_URL(
    SqlArray.FloatArrayMax.Vector_5(dered_u, dered_g, dered_r, dered_i, dered_z),
    SqlArray.FloatArrayMax.Vector_5(modelMagErr_u, modelMagErr_g, modelMagErr_r, modelMagErr_i, modelMagErr_z),
    1, 'SDSS/u|SDSS/g|SDSS/r|SDSS/i|SDSS/z', 0.0, 0, 0.01) AS pz
