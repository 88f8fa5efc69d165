-- A start-up script for a proxy in front of a SkyServer database; see docs/skyserver.md.
--
--   photozsql serve --upstream sqlserver://HOST --init skyserver.sql

-- For the method of Beck et al. (2017), put the paper's first batch in place of these lines.
SELECT PhotoZSQL.Config.SetupRecommended()
SELECT PhotoZSQL.Config.AddMissingValueSpecifier(-9999)
GO

-- One row for each galaxy. Where a fit fails, Status is its code and the results are NULL.
CREATE OR ALTER VIEW PhotoZSQL.dbo.GalaxyPhotoz AS
SELECT g.objID, g.ra, g.dec, pz.Redshift, pz.Low68, pz.High68, pz.Odds, pz.Chi2, pz.PoorFit, pz.Status
FROM dbo.Galaxy AS g
CROSS APPLY PhotoZSQL.[Compute].PhotoZSummary_ID(
    SqlArray.FloatArrayMax.Vector_5(g.dered_u, g.dered_g, g.dered_r, g.dered_i, g.dered_z),
    SqlArray.FloatArrayMax.Vector_5(g.modelMagErr_u, g.modelMagErr_g, g.modelMagErr_r, g.modelMagErr_i, g.modelMagErr_z),
    1,                                                  -- the values are magnitudes
    SqlArray.IntArrayMax.Vector_5(14, 15, 16, 17, 18),  -- in SDSS u, g, r, i and z
    0.0,                                                -- already corrected for dust
    0,                                                  -- fit in magnitudes
    0.01) AS pz                                         -- added to each error, in quadrature
GO

-- One row for each galaxy and redshift of the grid. Where a fit fails, one row has its code as Redshift.
CREATE OR ALTER VIEW PhotoZSQL.dbo.GalaxyPosterior AS
SELECT g.objID, pz.Redshift, pz.Probability
FROM dbo.Galaxy AS g
CROSS APPLY PhotoZSQL.[Compute].PhotoZBayesian_ID(
    SqlArray.FloatArrayMax.Vector_5(g.dered_u, g.dered_g, g.dered_r, g.dered_i, g.dered_z),
    SqlArray.FloatArrayMax.Vector_5(g.modelMagErr_u, g.modelMagErr_g, g.modelMagErr_r, g.modelMagErr_i, g.modelMagErr_z),
    1, SqlArray.IntArrayMax.Vector_5(14, 15, 16, 17, 18), 0.0, 0, 0.01) AS pz
GO

-- The results of GalaxyPhotoz, for dereddened magnitudes from any table.
CREATE OR ALTER FUNCTION PhotoZSQL.dbo.fPhotoz(
    @u float, @g float, @r float, @i float, @z float,
    @uErr float, @gErr float, @rErr float, @iErr float, @zErr float)
RETURNS TABLE AS RETURN
SELECT pz.Redshift, pz.Low68, pz.High68, pz.Odds, pz.Chi2, pz.PoorFit, pz.Status
FROM PhotoZSQL.[Compute].PhotoZSummary_ID(
    SqlArray.FloatArrayMax.Vector_5(@u, @g, @r, @i, @z),
    SqlArray.FloatArrayMax.Vector_5(@uErr, @gErr, @rErr, @iErr, @zErr),
    1, SqlArray.IntArrayMax.Vector_5(14, 15, 16, 17, 18), 0.0, 0, 0.01) AS pz
GO
