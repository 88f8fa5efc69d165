package physics

// SeesPast says that a filter of this pivot wavelength, in Angstrom, lies well clear of
// Lyman alpha at redshift z. Nothing blueward of that line reaches us from so far.
func SeesPast(pivot, z float64) bool {
	const lymanAlpha, clearance = 1216, 1.3
	return pivot > clearance*lymanAlpha*(1+z)
}
