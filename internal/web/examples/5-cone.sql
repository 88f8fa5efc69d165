-- Redshifts in a cone
-- The galaxies within 3 degrees, or 180 arcminutes, of ra 180 and dec 30.
SELECT TOP 1000 g.objID, g.ra, g.dec, n.distance, pz.Redshift, pz.Low68, pz.High68
FROM dbo.fGetNearbyObjEq(180, 30, 180) AS n
JOIN DR12.Galaxy AS g ON g.objID = n.objID
CROSS APPLY PhotoZSQL.[Compute].PhotoZSummary_URL(
    SqlArray.FloatArrayMax.Vector_5(dered_u, dered_g, dered_r, dered_i, dered_z),
    SqlArray.FloatArrayMax.Vector_5(modelMagErr_u, modelMagErr_g, modelMagErr_r, modelMagErr_i, modelMagErr_z),
    1, 'SDSS/u|SDSS/g|SDSS/r|SDSS/i|SDSS/z', 0.0, 0, 0.01) AS pz
ORDER BY n.distance
