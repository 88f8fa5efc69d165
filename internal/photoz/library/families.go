package library

// Where the published filters lie, in their repositories and in the archives.
const (
	lephareDir  = "lephare-data/filt/"
	specliteDir = "speclite/speclite/data/filters/"
	sedpyDir    = "sedpy/sedpy/data/filters/"
	kcorrectDir = "kcorrect/src/kcorrect/data/responses/"
)

// families lists the standard filters: ID, band, file, pivot, width, AB - Vega and the stand-in's error.
// IDs up to 54 are the paper's; the others are ours, and never change.
// The tests of this table print the figures for a new row.
var families = []family{
	{
		name: "SDSS", bundle: paperBundle, dir: lephareDir,
		credit: "Sloan Digital Sky Survey, via LePHARE",
		filters: []standardFilter{
			{14, "u", "sdss/up.pb", 3557, 0, 0.931, 0.002},
			{15, "g", "sdss/gp.pb", 4702, 0, -0.101, 0.003},
			{16, "r", "sdss/rp.pb", 6176, 0, 0.142, 0.002},
			{17, "i", "sdss/ip.pb", 7490, 0, 0.356, 0.008},
			{18, "z", "sdss/zp.pb", 8947, 0, 0.518, 0.008},
		},
	},
	{
		name: "HST", bundle: paperBundle, dir: lephareDir, instrument: "WFPC2",
		credit: "STScI, via LePHARE",
		filters: []standardFilter{
			{54, "F814W", "hst/f814.pb", 7986, 0, 0.414, 0.008},
		},
	},
	{
		name: "LSST", bundle: paperBundle, dir: lephareDir,
		credit: "Rubin Observatory, via LePHARE",
		filters: []standardFilter{
			{10001, "u", "lsst/total_u.pb", 3716, 0, 0.614, 0.004},
			{10002, "g", "lsst/total_g.pb", 4787, 0, -0.094, 0.004},
			{10003, "r", "lsst/total_r.pb", 6208, 0, 0.144, 0.004},
			{10004, "i", "lsst/total_i.pb", 7549, 0, 0.365, 0.005},
			{10005, "z", "lsst/total_z.pb", 8674, 0, 0.507, 0.003},
			{10006, "y", "lsst/total_y.pb", 9746, 0, 0.546, 0.006},
		},
	},
	{
		name: "PS1", bundle: specliteBundle, dir: specliteDir,
		credit: "Tonry et al. 2012, via speclite",
		filters: []standardFilter{
			{10011, "g", "panstarrs-g.ecsv", 4849, 0, -0.088, 0.003},
			{10012, "r", "panstarrs-r.ecsv", 6201, 0, 0.143, 0.003},
			{10013, "i", "panstarrs-i.ecsv", 7535, 0, 0.363, 0.003},
			{10014, "z", "panstarrs-z.ecsv", 8674, 0, 0.507, 0.003},
			{10015, "y", "panstarrs-y.ecsv", 9628, 0, 0.539, 0.017},
			{10016, "w", "panstarrs-w.ecsv", 6286, 3890, 0.126, 0.013},
		},
	},
	{
		name: "2MASS", bundle: paperBundle, dir: lephareDir,
		credit:   "Cohen et al. 2003, via LePHARE",
		vegaFrom: "Cohen et al. 2003",
		filters: []standardFilter{
			{10021, "J", "2mass/J.pb", 12393, 0, 0.894, 0.009},
			{10022, "H", "2mass/H.pb", 16495, 0, 1.374, 0.002},
			{10023, "Ks", "2mass/Ks.pb", 21638, 0, 1.840, 0.001},
		},
	},
	{
		name: "GALEX", bundle: paperBundle, dir: lephareDir,
		credit: "GALEX, via LePHARE",
		filters: []standardFilter{
			{10031, "FUV", "galex/FUV.pb", 1535, 400, 2.129, 0.009},
			{10032, "NUV", "galex/NUV.pb", 2301, 920, 1.666, 0.004},
		},
	},
	{
		name: "DES", bundle: specliteBundle, dir: specliteDir,
		credit: "Abbott et al. 2018, via speclite",
		filters: []standardFilter{
			{10101, "g", "decamDR1-g.ecsv", 4809, 1460, -0.091, 0.011},
			{10102, "r", "decamDR1-r.ecsv", 6418, 1490, 0.182, 0.006},
			{10103, "i", "decamDR1-i.ecsv", 7815, 1500, 0.408, 0.005},
			{10104, "z", "decamDR1-z.ecsv", 9169, 1490, 0.518, 0.010},
			{10105, "Y", "decamDR1-Y.ecsv", 9896, 960, 0.569, 0.018},
		},
	},
	{
		name: "DECam", bundle: specliteBundle, dir: specliteDir,
		credit: "W. Wester and T. Li 2014, via speclite",
		filters: []standardFilter{
			{10111, "u", "decam2014-u.ecsv", 3857, 480, 0.340, 0.125},
			{10112, "g", "decam2014-g.ecsv", 4820, 1460, -0.090, 0.013},
			{10113, "r", "decam2014-r.ecsv", 6423, 1490, 0.182, 0.006},
			{10114, "i", "decam2014-i.ecsv", 7807, 1500, 0.406, 0.005},
			{10115, "z", "decam2014-z.ecsv", 9158, 1500, 0.517, 0.009},
			{10116, "Y", "decam2014-Y.ecsv", 9867, 970, 0.564, 0.019},
		},
	},
	{
		name: "BASS", bundle: specliteBundle, dir: specliteDir,
		credit: "DESI Legacy Imaging Surveys, via speclite",
		filters: []standardFilter{
			{10121, "g", "BASS-g.ecsv", 4759, 1480, -0.097, 0.005},
			{10122, "r", "BASS-r.ecsv", 6397, 1440, 0.178, 0.003},
		},
	},
	{
		name: "MzLS", bundle: specliteBundle, dir: specliteDir,
		credit: "DESI Legacy Imaging Surveys, via speclite",
		filters: []standardFilter{
			{10131, "z", "MzLS-z.ecsv", 9199, 1480, 0.519, 0.010},
		},
	},
	{
		name: "HSC", bundle: specliteBundle, dir: specliteDir,
		credit: "Subaru Hyper Suprime-Cam, via speclite",
		filters: []standardFilter{
			{10141, "g", "hsc2017-g.ecsv", 4791, 1430, -0.095, 0.009},
			{10142, "r", "hsc2017-r.ecsv", 6214, 1500, 0.144, 0.003},
			{10143, "r2", "hsc2017-r2.ecsv", 6213, 1510, 0.144, 0.003},
			{10144, "i", "hsc2017-i.ecsv", 7689, 1570, 0.386, 0.004},
			{10145, "i2", "hsc2017-i2.ecsv", 7733, 1580, 0.394, 0.005},
			{10146, "z", "hsc2017-z.ecsv", 8903, 810, 0.513, 0.008},
			{10147, "y", "hsc2017-y.ecsv", 9772, 1130, 0.548, 0.023},
		},
	},
	{
		name: "KiDS", bundle: kidsBundle, dir: lephareDir,
		credit: "KiDS and VIKING (A. Wright), via LePHARE",
		filters: []standardFilter{
			{10151, "u", "kids/KiDSVIKING_aibn139_u.res", 3570, 590, 0.952, 0.003},
			{10152, "g", "kids/KiDSVIKING_aibn139_g.res", 4712, 1350, -0.104, 0.003},
			{10153, "r", "kids/KiDSVIKING_aibn139_r.res", 6286, 1410, 0.158, 0.003},
			{10154, "i", "kids/KiDSVIKING_aibn139_i.res", 7555, 1620, 0.364, 0.007},
		},
	},
	{
		name: "KiDS", bundle: kidsBundle, dir: lephareDir,
		credit:   "KiDS and VIKING (A. Wright), via LePHARE",
		vegaFrom: "CASU",
		filters: []standardFilter{
			{10155, "Z", "kids/KiDSVIKING_aibn139_Z.res", 8776, 1000, 0.502, 0.002},
			{10156, "Y", "kids/KiDSVIKING_aibn139_Y.res", 10207, 1010, 0.600, 0.006},
			{10157, "J", "kids/KiDSVIKING_aibn139_J.res", 12530, 1780, 0.916, 0.003},
			{10158, "H", "kids/KiDSVIKING_aibn139_H.res", 16441, 2970, 1.366, 0.001},
			{10159, "Ks", "kids/KiDSVIKING_aibn139_Ks.res", 21468, 3180, 1.827, 0.000},
		},
	},
	{
		name: "VISTA", bundle: sedpyBundle, dir: sedpyDir,
		credit:   "ESO, combined by S. Thorp, via sedpy",
		vegaFrom: "CASU",
		filters: []standardFilter{
			{10161, "Z", "vista_vircam_Z.par", 8801, 990, 0.502, 0.005},
			{10162, "Y", "vista_vircam_Y.par", 10217, 1010, 0.600, 0.005},
			{10163, "J", "vista_vircam_J.par", 12527, 1760, 0.916, 0.003},
			{10164, "H", "vista_vircam_H.par", 16433, 2950, 1.366, 0.001},
			{10165, "Ks", "vista_vircam_Ks.par", 21503, 3140, 1.827, 0.002},
		},
	},
	{
		name: "UKIDSS", bundle: kcorrectBundle, dir: kcorrectDir,
		credit:   "Hewett et al. 2006, via kcorrect",
		vegaFrom: "Hewett et al. 2006",
		filters: []standardFilter{
			{10171, "Z", "wfcam_Z.dat", 8826, 970, 0.528, 0.005},
			{10172, "Y", "wfcam_Y.par.bad", 10312, 1070, 0.634, 0.006},
			{10173, "J", "wfcam_J.dat", 12501, 1640, 0.938, 0.003},
			{10174, "H", "wfcam_H.dat", 16358, 3030, 1.379, 0.001},
			{10175, "K", "wfcam_K.dat", 22061, 3650, 1.900, 0.001},
		},
	},
	{
		name: "WISE", bundle: specliteBundle, dir: specliteDir,
		credit:   "Wright et al. 2010, via speclite",
		vegaFrom: "WISE Explanatory Supplement",
		filters: []standardFilter{
			{10181, "W1", "wise2010-W1.ecsv", 33682, 9520, 2.699, 0.009},
			{10182, "W2", "wise2010-W2.ecsv", 46179, 11230, 3.339, 0.001},
			{10183, "W3", "wise2010-W3.ecsv", 120728, 86300, 5.174, 0.001},
			{10184, "W4", "wise2010-W4.ecsv", 221944, 57950, 6.620, 0.002},
		},
	},
	{
		name: "IRAC", bundle: sedpyBundle, dir: sedpyDir,
		credit:   "Spitzer Science Center, via sedpy",
		vegaFrom: "Reach et al. 2005",
		filters: []standardFilter{
			{10191, "ch1", "spitzer_irac_ch1.par", 35508, 7470, 2.779, 0.001},
			{10192, "ch2", "spitzer_irac_ch2.par", 44960, 10090, 3.264, 0.003},
			{10193, "ch3", "spitzer_irac_ch3.par", 57245, 14030, 3.748, 0.004},
			{10194, "ch4", "spitzer_irac_ch4.par", 78842, 28710, 4.382, 0.011},
		},
	},
	{
		name: "HST", bundle: sedpyBundle, dir: sedpyDir, instrument: "ACS",
		credit: "STScI, via sedpy",
		filters: []standardFilter{
			{10201, "F435W", "acs_wfc_f435w.par", 4327, 1040, -0.102, 0.007},
			{10202, "F475W", "acs_wfc_f475w.par", 4745, 1470, -0.098, 0.005},
			{10203, "F555W", "acs_wfc_f555w.par", 5360, 1290, -0.006, 0.005},
			{10204, "F606W", "acs_wfc_f606w.par", 5919, 2340, 0.086, 0.005},
			{10205, "F625W", "acs_wfc_f625w.par", 6311, 1450, 0.163, 0.005},
			{10206, "F775W", "acs_wfc_f775w.par", 7693, 1540, 0.388, 0.009},
			{10207, "ACS_F814W", "acs_wfc_f814w.par", 8060, 2400, 0.424, 0.017},
			{10208, "F850LP", "acs_wfc_f850lp.par", 9036, 1980, 0.520, 0.024},
		},
	},
	{
		name: "HST", bundle: sedpyBundle, dir: sedpyDir, instrument: "WFC3",
		credit: "STScI, via sedpy",
		filters: []standardFilter{
			{10221, "F275W", "wfc3_uvis_f275w.par", 2710, 590, 1.499, 0.007},
			{10222, "F336W", "wfc3_uvis_f336w.par", 3355, 560, 1.186, 0.002},
			{10223, "WFC3_F606W", "wfc3_uvis_f606w.par", 5887, 2300, 0.083, 0.003},
			{10224, "WFC3_F814W", "wfc3_uvis_f814w.par", 8030, 2420, 0.418, 0.022},
			{10225, "F098M", "wfc3_ir_f098m.par", 9865, 1710, 0.561, 0.003},
			{10226, "F105W", "wfc3_ir_f105w.par", 10551, 2930, 0.645, 0.004},
			{10227, "F110W", "wfc3_ir_f110w.par", 11534, 4960, 0.759, 0.004},
			{10228, "F125W", "wfc3_ir_f125w.par", 12486, 3010, 0.901, 0.002},
			{10229, "F140W", "wfc3_ir_f140w.par", 13923, 3940, 1.076, 0.003},
			{10230, "F160W", "wfc3_ir_f160w.par", 15369, 2860, 1.251, 0.001},
		},
	},
	{
		name: "JWST", bundle: sedpyBundle, dir: sedpyDir, instrument: "NIRCam",
		credit: "STScI (B. Hilbert 2024), via sedpy",
		filters: []standardFilter{
			{10301, "F070W", "jwst_f070w.par", 7047, 1680, 0.288, 0.012},
			{10302, "F090W", "jwst_f090w.par", 9024, 2120, 0.511, 0.006},
			{10303, "F115W", "jwst_f115w.par", 11541, 2730, 0.777, 0.006},
			{10304, "F140M", "jwst_f140m.par", 14053, 1520, 1.103, 0.001},
			{10305, "F150W", "jwst_f150w.par", 15009, 3400, 1.206, 0.001},
			{10306, "F162M", "jwst_f162m.par", 16272, 1760, 1.352, 0.001},
			{10307, "F182M", "jwst_f182m.par", 18452, 2490, 1.558, 0.001},
			{10308, "F200W", "jwst_f200w.par", 19876, 4750, 1.675, 0.001},
			{10309, "F210M", "jwst_f210m.par", 20956, 2140, 1.780, 0.000},
			{10310, "F250M", "jwst_f250m.par", 25031, 1850, 2.116, 0.000},
			{10311, "F277W", "jwst_f277w.par", 27762, 7160, 2.298, 0.001},
			{10312, "F300M", "jwst_f300m.par", 29961, 3360, 2.458, 0.000},
			{10313, "F335M", "jwst_f335m.par", 33623, 3810, 2.682, 0.001},
			{10314, "F356W", "jwst_f356w.par", 35655, 8540, 2.785, 0.002},
			{10315, "F360M", "jwst_f360m.par", 36233, 4040, 2.831, 0.001},
			{10316, "F410M", "jwst_f410m.par", 40830, 4560, 3.073, 0.001},
			{10317, "F430M", "jwst_f430m.par", 42813, 2380, 3.171, 0.000},
			{10318, "F444W", "jwst_f444w.par", 44017, 11190, 3.208, 0.003},
			{10319, "F460M", "jwst_f460m.par", 46296, 2450, 3.333, 0.001},
			{10320, "F480M", "jwst_f480m.par", 48165, 3510, 3.407, 0.001},
		},
	},
	{
		name: "JWST", bundle: sedpyBundle, dir: sedpyDir, instrument: "MIRI",
		credit: "MIRI team, before launch, via sedpy",
		filters: []standardFilter{
			{10351, "F560W", "jwst_f560w.par", 56353, 11540, 3.717, 0.005},
			{10352, "F770W", "jwst_f770w.par", 76393, 21070, 4.337, 0.006},
		},
	},
	{
		name: "Euclid", bundle: specliteBundle, dir: specliteDir,
		credit: "Euclid, via speclite",
		filters: []standardFilter{
			{10401, "VIS", "Euclid-VIS.ecsv", 7248, 3840, 0.280, 0.003},
			{10402, "Y", "Euclid-Y.ecsv", 10803, 2680, 0.680, 0.004},
			{10403, "J", "Euclid-J.ecsv", 13639, 4060, 1.039, 0.003},
			{10404, "H", "Euclid-H.ecsv", 17681, 5040, 1.471, 0.001},
		},
	},
	{
		name: "Roman", bundle: sedpyBundle, dir: sedpyDir,
		credit: "NASA Goddard 2024, via sedpy",
		filters: []standardFilter{
			{10411, "F062", "roman_wfi_f062.par", 6275, 2740, 0.144, 0.009},
			{10412, "F087", "roman_wfi_f087.par", 8718, 2210, 0.487, 0.008},
			{10413, "F106", "roman_wfi_f106.par", 10618, 2650, 0.653, 0.005},
			{10414, "F129", "roman_wfi_f129.par", 12841, 3250, 0.944, 0.003},
			{10415, "F146", "roman_wfi_f146.par", 14339, 10740, 1.011, 0.003},
			{10416, "F158", "roman_wfi_f158.par", 15800, 3980, 1.287, 0.001},
			{10417, "F184", "roman_wfi_f184.par", 18383, 3210, 1.546, 0.001},
			{10418, "F213", "roman_wfi_f213.par", 21311, 3490, 1.806, 0.000},
		},
	},
}
