package surveys

import (
	"math"
	"slices"
)

// All is the table. Where two surveys give the same filter, the earlier is used.
var All = []Survey{
	{
		Name: "SDSS", Aliases: []string{"SkyServer"}, Bands: family("SDSS", "u g r i z"),
		Marks: []string{"SDSS", "SDSS7", "SDSS9", "SDSS12", "SDSS16", "SDSS-ID", "Sp-ID", "zsp", "specObjID", "camcol"},
		Layouts: []Layout{
			{Value: "dered_{band}", Error: "modelMagErr_{band}|err_{band}|dered_{band}_err|dered_err_{band}|deredErr_{band}", Unit: "mag", Dereddened: true},
			sdss("modelMag"),
			{Value: "{band}", Error: "err_{band}|modelMagErr_{band}", Extinction: "extinction_{band}", Whole: true, Unless: "y|u_err|uerr|u_error|e_u"},
			sdss("cModelMag"), sdss("petroMag"), sdss("psfMag"), sdss("fiberMag"),
			sdssFlux("modelFlux"), sdssFlux("cModelFlux"), sdssFlux("petroFlux"), sdssFlux("psfFlux"),
			{Value: "modelMag_{n}", Error: "modelMagErr_{n}", Extinction: "extinction_{n}", Unit: "mag", Whole: true},
			{Value: "modelFlux_{n}", Error: "modelFlux_ivar_{n}", Extinction: "extinction_{n}", Unit: "nanomaggy", InverseVariance: true, Whole: true},
			{Value: "{band}", Error: "err_{band}|modelMagErr_{band}", Extinction: "extinction_{band}", Whole: true, Unless: "err_y|u_err|uerr|u_error|e_u", Shared: true},
			vizier,
		},
	},
	{
		Name: "Rubin", Aliases: []string{"LSST"}, Bands: family("LSST", "u g r i z y"),
		Layouts: []Layout{
			rubin("gaap1p0"), rubin("gaapOptimal"), rubin("cModel"), rubin("sersic"), rubin("kron"), rubin("gaap3p0"), rubin("psf"),
			{Value: "{band}_gaap1p0Mag", Error: "{band}_gaap1p0MagErr", Unit: "mag"},
			{Value: "{band}_cModelMag", Error: "{band}_cModelMagErr", Unit: "mag"},
			{Value: "mag_{band}_cModel", Error: "magerr_{band}_cModel", Unit: "mag"},
			{Value: "{band}_psfMag", Error: "{band}_psfMagErr", Unit: "mag"},
		},
	},
	{
		Name: "RAIL", Bands: family("LSST", "u g r i z y"),
		Layouts: []Layout{{Value: "mag_{band}_lsst", Error: "mag_err_{band}_lsst|mag_{band}_lsst_err", Unit: "mag", Undetected: []float64{99, math.NaN()}}},
	},
	{
		Name: "Legacy", Aliases: []string{"DESI", "LS"}, Layouts: legacyLayouts, Either: "Legacy-south|Legacy-north",
		Bands: slices.Concat([]Band{
			{Filter: "DECam/g", Names: []string{"g"}, North: "BASS/g"},
			{Filter: "DECam/r", Names: []string{"r"}, North: "BASS/r"},
			{Filter: "DECam/z", Names: []string{"z"}, North: "MzLS/z"},
		}, family("DECam", "i"), wiseBands),
		North: []RowTest{
			{Column: "PHOTSYS", Text: "N"},
			{Column: "RELEASE", Numbers: []float64{4000, 6000, 8001, 9001, 9011}},
			{Column: "DEC", From: 32.375},
			{Column: "TARGET_DEC", From: 32.375},
		},
	},
	{Name: "Legacy-south", Aliases: []string{"DECaLS"}, ByNameOnly: true, Layouts: legacyLayouts, Bands: slices.Concat(family("DECam", "g r i z"), wiseBands)},
	{Name: "Legacy-north", ByNameOnly: true, Layouts: legacyLayouts, Bands: slices.Concat(family("BASS", "g r"), family("MzLS", "z"), wiseBands)},
	{
		Name: "PS1", Aliases: []string{"Pan-STARRS", "PanSTARRS"}, Bands: family("PS1", "g r i z y"), Missing: []float64{-999},
		Marks: []string{"f_objID", "gKmag", "rKmag", "iKmag", "gFlags", "PS1"},
		Layouts: []Layout{
			suffixed("MeanKronMag"), suffixed("KronMag"), suffixed("FKronMag"),
			{Value: "{band}Kmag", Error: "e_{band}Kmag", Unit: "mag"},
			suffixed("MeanApMag"), suffixed("ApMag"), suffixed("MeanPSFMag"), suffixed("PSFMag"),
			{Value: "{band}FKronFlux", Error: "{band}FKronFluxErr", Unit: "Jy"},
			{Value: "{band}KronFlux", Error: "{band}KronFluxErr", Unit: "Jy"},
			{Value: "{band}_mean_psf_mag", Error: "{band}_mean_psf_mag_error", Unit: "mag"},
			vizier,
		},
	},
	{
		Name: "DES", Bands: family("DES", "g r i z Y"), Missing: []float64{99, 37.5},
		Marks: []string{"COADD_OBJECT_ID", "CoadID", "DES"},
		Layouts: []Layout{
			{Value: "BDF_MAG_{band}_CORRECTED", Error: "BDF_MAG_ERR_{band}", Unit: "mag", Dereddened: true},
			{Value: "SOF_BDF_MAG_{band}_CORRECTED", Error: "SOF_BDF_MAG_ERR_{band}", Unit: "mag", Dereddened: true},
			{Value: "SOF_CM_MAG_CORRECTED_{band}", Error: "SOF_CM_MAG_ERR_{band}", Unit: "mag", Dereddened: true},
			{Value: "MAG_AUTO_{band}_DERED", Error: "MAGERR_AUTO_{band}", Unit: "mag", Dereddened: true},
			{Value: "BDF_MAG_{band}", Error: "BDF_MAG_ERR_{band}", Extinction: desExtinction, Unit: "mag"},
			{Value: "SOF_CM_MAG_{band}", Error: "SOF_CM_MAG_ERR_{band}", Extinction: desExtinction, Unit: "mag"},
			{Value: "MAG_AUTO_{band}", Error: "MAGERR_AUTO_{band}", Extinction: desExtinction, Unit: "mag", Unless: "MAG_AUTO_U|MAG_AUTO_B|MAG_AUTO_J"},
			{Value: "WAVG_MAG_PSF_{band}_DERED", Error: "WAVG_MAGERR_PSF_{band}", Unit: "mag", Dereddened: true},
			{Value: "WAVG_MAG_PSF_{band}", Error: "WAVG_MAGERR_PSF_{band}", Extinction: desExtinction, Unit: "mag"},
			{Value: "FLUX_AUTO_{band}", Error: "FLUXERR_AUTO_{band}", Unit: "zp30", Shared: true},
			{Value: "{band}mag0", Error: "e_{band}mag", Unit: "mag", Dereddened: true, Shared: true},
			vizier,
		},
	},
	{
		Name: "HSC", Bands: family("HSC", "g r2=r i2=i z y"),
		Layouts: []Layout{
			hsc("cmodel", "mag", "mag"), hsc("cmodel", "flux", "nJy"), hsc("kronflux", "mag", "mag"), hsc("psfflux", "mag", "mag"), hsc("psfflux", "flux", "nJy"),
			{Value: "{band}cmodel_mag", Error: "{band}cmodel_mag_err", Extinction: "a_{band}", Unit: "mag"},
		},
	},
	{
		// From DR4 on the magnitudes are dereddened, though EXTINCTION_u is there. DR3 leaves EXT_SFD_U and ZPT_OFFSET_U to its users.
		Name: "KiDS", Aliases: []string{"KiDS-VIKING"}, Bands: family("KiDS", "u g r i=i,i1 Z Y J H Ks"), Missing: []float64{-99},
		Marks: []string{"KiDSDR3", "KIDS_TILE"},
		Layouts: []Layout{{Value: "MAG_GAAP_{band}", Error: "MAGERR_GAAP_{band}", Extinction: "EXT_SFD_{band}", ZeroPoint: "ZPT_OFFSET_{band}",
			Unit: "mag", Dereddened: true, Undetected: []float64{99}, Limit: "MAG_LIM_{band}"}},
	},
	{
		Name: "Euclid",
		Bands: slices.Concat(family("Euclid", "VIS Y J H"), spelt("*_ext_decam", family("DECam", "g r i z")),
			spelt("*_ext_hsc", family("HSC", "g z")), spelt("*_ext_panstarrs", family("PS1", "i"))),
		Layouts: []Layout{euclid("unif"), euclid("2fwhm_aper"), euclid("templfit"), euclid("sersic"), euclid("1fwhm_aper"), euclid("3fwhm_aper"), euclid("4fwhm_aper")},
	},
	{
		Name: "COSMOS2020",
		Bands: slices.Concat(spelt("HSC_*", family("HSC", "g r i z y")), spelt("UVISTA_*", family("VISTA", "Y J H Ks")),
			spelt("IRAC_*", family("IRAC", "ch1 ch2"))),
		Layouts: []Layout{
			{Value: "{band}_FLUX", Error: "{band}_FLUXERR", Unit: "uJy", Unless: "WFC3_F160W_FLUX"},
			{Value: "{band}_FLUX_APER2", Error: "{band}_FLUXERR_APER2", Unit: "uJy"},
			{Value: "{band}_MAG", Error: "{band}_MAGERR", Unit: "mag"},
			{Value: "{band}_MAG_APER2", Error: "{band}_MAGERR_APER2", Unit: "mag"},
		},
	},
	{
		Name: "2MASS", Bands: family("2MASS", "J H Ks=Ks,K"), Vega: true,
		Marks: []string{"2MASS", "_2MASS", "2MASX", "_2MASX", "Qfl", "Qflg", "2Mkey", "_2Mkey", "AllWISE", "WISE"},
		Layouts: []Layout{
			{Value: "{band}_m_ext", Error: "{band}_msig_ext", Unit: "mag"},
			{Value: "{band}_m_k20fe", Error: "{band}_msig_k20fe", Unit: "mag"},
			{Value: "{band}.ext", Error: "e_{band}.ext", Unit: "mag"},
			{Value: "{band}_m", Error: "{band}_msigcom|{band}_cmsig|{band}_msig", Unit: "mag"},
			{Value: "{band}_m_2mass", Error: "{band}_msig_2mass", Unit: "mag"},
			vizier,
		},
	},
	{
		Name: "UKIDSS", Bands: family("UKIDSS", "Z Y J=J,J_1 H K=K,K_1"), Vega: true,
		Marks:   []string{"kAperMag3", "k_1AperMag3", "j_1AperMag3", "kPetroMag", "j_1PetroMag", "ULAS", "UGPS", "UDXS"},
		Layouts: []Layout{wfau("AperMag3"), wfau("PetroMag"), wfau("AperMag4"), vizier},
	},
	{
		Name: "VISTA", Aliases: []string{"VHS", "VIKING"}, Bands: family("VISTA", "Z Y J H Ks"), Vega: true,
		Marks:   []string{"ksAperMag3", "ksPetroMag", "Ksap3", "VHS", "VIKING"},
		Layouts: []Layout{wfau("AperMag3"), wfau("PetroMag"), wfau("AperMag4"), {Value: "{band}ap3", Error: "e_{band}ap3", Unit: "mag"}, vizier},
	},
	{
		Name: "WISE", Aliases: []string{"AllWISE", "CatWISE"}, Bands: wiseBands, Vega: true,
		Layouts: []Layout{
			{Value: "{band}mpro", Error: "{band}sigmpro|{band}mpro_error|e_{band}mpro", Unit: "mag"},
			{Value: "{band}mproPM", Error: "e_{band}mproPM", Unit: "mag"},
			{Value: "{band}mpro_pm", Error: "{band}sigmpro_pm", Unit: "mag"},
			{Value: "{band}mag", Error: "e_{band}mag|{band}sigm", Unit: "mag"},
		},
	},
	{
		Name: "GALEX", Bands: family("GALEX", "FUV NUV"), Missing: []float64{-999},
		Layouts: []Layout{
			{Value: "{band}_mag", Error: "{band}_magerr", Unit: "mag"},
			{Value: "{band}mag", Error: "e_{band}mag", Unit: "mag"},
			{Value: "{band}_flux", Error: "{band}_fluxerr", Unit: "uJy"},
		},
	},
	{
		Name: "HST", Unless: cosmos2020, Layouts: spaceLayouts, Caveat: "F435W to F850LP are taken to be those of ACS",
		Bands: slices.Concat(spelt("* ACS_*", family("HST", "F435W F475W F555W F606W F625W F775W ACS_F814W=F814W F850LP")),
			spelt("* WFC3_*", family("HST", "F275W F336W F098M F105W F110W F125W F140W F160W"))),
	},
	{
		Name: "JWST", Layouts: spaceLayouts,
		Bands: family("JWST", "F070W F090W F115W F140M F150W F162M F182M F200W F210M F250M F277W F300M F335M F356W F360M F410M F430M F444W F460M F480M F560W F770W"),
	},
	{
		Name: "Roman", Layouts: spaceLayouts,
		Bands: family("Roman", "F062=F062,R062 F087=F087,Z087 F106=F106,Y106 F129=F129,J129 F146=F146,W146 F158=F158,H158 F184 F213=F213,K213"),
	},
	{
		Name: "IRAC", EitherSystem: true, Unless: cosmos2020, Aliases: []string{"Spitzer"}, Layouts: spaceLayouts,
		Bands: family("IRAC", "ch1=irac1,irac_ch1 ch2=irac2,irac_ch2 ch3=irac3,irac_ch3 ch4=irac4,irac_ch4"),
	},
	{
		Name: "CIGALE", Layouts: []Layout{{Value: "{band}", Error: "{band}_err", Unit: "mJy"}},
		Bands: slices.Concat(spelt("galex.*", family("GALEX", "FUV NUV")), spelt("sdss.*p sloan.sdss.* *_prime", family("SDSS", "u g r i z")),
			spelt("vista.vircam.* paranal.vircam.*", family("VISTA", "Z Y J H Ks")), spelt("2mass.* *_2mass", family("2MASS", "J H Ks")),
			spelt("subaru.hsc.*", family("HSC", "g r i z y")), spelt("panstarrs.ps1.*", family("PS1", "g r i z y")),
			spelt("ukirt.wfcam.*", family("UKIDSS", "Z Y J H K")), spelt("lsst.*", family("LSST", "u g r i z y")),
			family("WISE", "W1=wise.W1,WISE1 W2=wise.W2,WISE2"), family("IRAC", "ch1=spitzer.irac.ch1,spitzer.irac.I1 ch2=spitzer.irac.ch2,spitzer.irac.I2")),
	},
	{
		Name: "LePHARE", Layouts: []Layout{{Value: "f_{band}", Error: "ferr_{band}", Unit: "cgs"}},
		Bands: slices.Concat(spelt("hsc/*HSC.pb", family("HSC", "g r i z y")), spelt("vista/*.lowres", family("VISTA", "Y J H Ks=K")),
			spelt("cosmos/irac_*.lowres", family("IRAC", "ch1 ch2 ch3 ch4")), spelt("sdss/*p.pb", family("SDSS", "u g r i z")),
			spelt("lsst/total_*.pb", family("LSST", "u g r i z y")), spelt("galex/*.pb", family("GALEX", "FUV NUV"))),
	},
}

// vizier is how VizieR and CDS X-Match rename the magnitudes of most surveys.
var vizier = Layout{Value: "{band}mag", Error: "e_{band}mag", Unit: "mag", Shared: true}

var wiseBands = slices.Concat(family("WISE", "W1 W2"), dusty(family("WISE", "W3 W4")))

// The Legacy Surveys give WISE's bands on the AB system too.
var legacyLayouts = []Layout{{Value: "FLUX_{band}", Error: "FLUX_IVAR_{band}", InverseVariance: true, Transmission: "MW_TRANSMISSION_{band}", Unit: "nanomaggy"}}

// In spaceLayouts the band's name settles the filter, and mostly not the unit.
var spaceLayouts = []Layout{
	{Value: "f_{band}", Error: "e_{band}|ferr_{band}|f_{band}_err", Unit: "flux"},
	{Value: "{band}_flux", Error: "{band}_fluxerr|{band}_flux_err|{band}_flux_error|{band}_err", Unit: "flux"},
	{Value: "flux_{band}", Error: "fluxerr_{band}|flux_err_{band}|flux_{band}_err", Unit: "flux"},
	{Value: "{band}_tot_1", Error: "{band}_etot_1", Unit: "uJy"},
	{Value: "{band}_flux_aper_1", Error: "{band}_fluxerr_aper_1", Unit: "uJy"},
	{Value: "{band}_KRON", Error: "{band}_KRON_e|{band}_KRON_ei", Unit: "nJy"},
	{Value: "{band}_CIRC1", Error: "{band}_CIRC1_e|{band}_CIRC1_ei", Unit: "nJy"},
	{Value: "{band}_mag", Error: "{band}_magerr|{band}_mag_err", Unit: "mag"},
	{Value: "mag_{band}", Error: "magerr_{band}|mag_err_{band}|mag_{band}_err", Unit: "mag"},
	{Value: "{band}mag", Error: "e_{band}mag", Unit: "mag"},
	{Value: "{band}", Error: "{band}_err|e_{band}|{band}_e|err_{band}"},
}

const cosmos2020 = "HSC_i_FLUX|HSC_i_FLUX_APER2|HSC_i_MAG|HSC_i_MAG_APER2"

const desExtinction = "A_FIDUCIAL_{band}|A_SED_SFD98_{band}|extinction_{band}"

func sdss(kind string) Layout {
	errs := kind + "Err_{band}|" + kind + "_{band}_err|" + kind + "_err_{band}|err_" + kind + "_{band}|e_" + kind + "_{band}"
	return Layout{Value: kind + "_{band}", Error: errs, Extinction: "extinction_{band}", Unit: "mag"}
}

func sdssFlux(kind string) Layout {
	return Layout{Value: kind + "_{band}", Error: kind + "Ivar_{band}", InverseVariance: true, Extinction: "extinction_{band}", Unit: "nanomaggy"}
}

func rubin(kind string) Layout {
	return Layout{Value: "{band}_" + kind + "Flux", Error: "{band}_" + kind + "FluxErr", Unit: "nJy"}
}

func suffixed(kind string) Layout {
	return Layout{Value: "{band}" + kind, Error: "{band}" + kind + "Err", Unit: "mag"}
}

// wfau is the naming of the WFCAM and VISTA Science Archives.
func wfau(kind string) Layout {
	layout := suffixed(kind)
	layout.Extinction = "a{band}"
	layout.Shared = true
	return layout
}

func hsc(method, quantity, unit string) Layout {
	value := "{band}_" + method + "_" + quantity
	return Layout{Value: value, Error: value + "err|" + value + "sigma|" + value + "_err", Extinction: "a_{band}", Unit: unit}
}

func euclid(method string) Layout {
	return Layout{Value: "flux_{band}_" + method, Error: "fluxerr_{band}_" + method, Unit: "uJy"}
}
