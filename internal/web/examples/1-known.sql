-- Estimated against known redshifts
-- z_true is the simulated catalogue's. On a server with no templates, run Paper 1 first.
SELECT TOP 2000 g.objID, g.dered_r, g.z_true AS z_spec, pz.Redshift, pz.Low68, pz.High68, pz.Odds, pz.Chi2
FROM DR12.Galaxy AS g
CROSS APPLY PhotoZSQL.[Compute].PhotoZSummary_URL(
    SqlArray.FloatArrayMax.Vector_5(dered_u, dered_g, dered_r, dered_i, dered_z),
    SqlArray.FloatArrayMax.Vector_5(modelMagErr_u, modelMagErr_g, modelMagErr_r, modelMagErr_i, modelMagErr_z),
    1, 'SDSS/u|SDSS/g|SDSS/r|SDSS/i|SDSS/z', 0.0, 0, 0.01) AS pz
