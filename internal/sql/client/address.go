package client

import (
	"errors"
	"net/url"
	"strings"
)

var errUnescapedPassword = errors.New("the name or password in the address has a character that a URL reserves: " +
	"write # as %23, ? as %3F, / as %2F, % as %25 and a space as %20")

// CheckCredentials refuses a URL whose password would be misread, with its start
// taken for a port or its end cut off. The error does not repeat the address.
func CheckCredentials(address string) error {
	_, rest, isURL := strings.Cut(address, "://")
	if !isURL {
		return nil
	}
	if strings.Contains(rest, "#") {
		return errUnescapedPassword
	}
	end := strings.LastIndexByte(rest, '@')
	if end < 0 {
		return nil
	}
	credentials := rest[:end]
	_, parameters, _ := strings.Cut(credentials, "?")
	if strings.Contains(parameters, "=") { // the @ may be in a parameter's value
		if _, err := url.Parse(address); err == nil {
			return nil
		}
	}
	_, err := url.Parse("//" + credentials + "@host")
	if err != nil || strings.ContainsAny(credentials, "/?") {
		return errUnescapedPassword
	}
	return nil
}
