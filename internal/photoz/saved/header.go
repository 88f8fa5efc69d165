package saved

import (
	"encoding/json"
	"fmt"
)

// CheckHeader refuses JSON that is not of the format "photozsql KIND", or is too
// new. It comes first, since a newer version may hold anything else.
func CheckHeader(data []byte, kind string, newest int) error {
	format := "photozsql " + kind
	var header struct {
		Format  string
		Version int
	}
	switch err := json.Unmarshal(data, &header); {
	case err != nil:
		return fmt.Errorf("this is not a %s file: %w", kind, err)
	case header.Format != format || header.Version < 1:
		return fmt.Errorf("this is not a %s file: it needs the format %q and a version", kind, format)
	case header.Version > newest:
		return fmt.Errorf("the %s has version %d, but this release reads up to %d; upgrade photozsql", kind, header.Version, newest)
	}
	return nil
}
