package setting

// Settings for binding a catalogue's columns to bands.
const (
	ColumnPatterns Setting = "patterns for the columns"
	DustColumn     Setting = "the column of the dust map"
	FilterRes      Setting = "EAZY's file of filters"
	NoCheck        Setting = "leave to skip this check"
	Recommended    Setting = "the recommended settings"
	Survey         Setting = "the survey"
	Translate      Setting = "EAZY's file of translations"
	UpperLimit     Setting = "the marker of upper limits"
)
