package sqlserver

import (
	"bytes"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/microsoft/go-mssqldb/msdsn"
)

// parseAddress reads an address as go-mssqldb does, but encrypts by default, and takes
// certificate files under any name: Windows exports them as .cer, and Linux keeps them as .crt.
func parseAddress(address url.URL) (msdsn.Config, error) {
	query := address.Query()
	encryptChosen := false
	for key, values := range query {
		switch strings.ToLower(key) {
		case msdsn.Encrypt:
			encryptChosen = true
		case msdsn.Certificate, msdsn.ServerCertificate:
			renamed, err := copyForDriver(values[0])
			if err != nil {
				return msdsn.Config{}, fmt.Errorf("cannot read %s %q: %w", key, values[0], err)
			}
			if renamed != "" {
				defer os.Remove(renamed)
				values[0] = renamed
			}
		}
	}
	if !encryptChosen {
		query.Set(msdsn.Encrypt, "true")
	}
	address.RawQuery = query.Encode()
	return msdsn.Parse(address.String())
}

// copyForDriver copies a certificate to a temporary file whose extension tells
// go-mssqldb its encoding. It returns "" if there is no need.
func copyForDriver(path string) (string, error) {
	if extension := strings.ToLower(filepath.Ext(path)); path == "" || extension == ".pem" || extension == ".der" {
		return "", nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	extension := ".der"
	if bytes.Contains(data, []byte("-----BEGIN ")) {
		extension = ".pem"
	}
	file, err := os.CreateTemp("", "photozsql-certificate-*"+extension)
	if err != nil {
		return "", err
	}
	defer file.Close()
	if _, err := file.Write(data); err != nil {
		os.Remove(file.Name())
		return "", err
	}
	return file.Name(), nil
}
