package web

import (
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"unicode/utf8"
)

// A request is a call of a route that runs SQL.
type request struct {
	login      Login
	client     string
	readOnly   bool
	parameters map[string]string // by name in lower case
}

func (s *Server) readRequest(w http.ResponseWriter, r *http.Request) (*request, error) {
	if r.Method != http.MethodGet && r.Method != http.MethodPost {
		return nil, refusalf(http.StatusMethodNotAllowed, "Send a query by GET or POST.")
	}
	if err := s.checkSite(r); err != nil {
		return nil, err
	}
	login, err := s.loginOf(r)
	if err != nil {
		return nil, err
	}
	parameters, err := readParameters(w, r)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(parameters["cmd"]) == "" {
		return nil, refusalf(http.StatusBadRequest, "Give the SQL in the parameter cmd. Only SkyServer's SQL search is served.")
	}
	_, asksToRead := parameters["readonly"]
	return &request{login: login, client: r.RemoteAddr, readOnly: r.Method == http.MethodGet || asksToRead, parameters: parameters}, nil
}

var (
	parameterName = regexp.MustCompile(`^\w+$`)
	errTooLarge   = refusalf(http.StatusRequestEntityTooLarge, "The request is larger than the limit of %d bytes.", maxRequestBytes)
)

func readParameters(w http.ResponseWriter, r *http.Request) (map[string]string, error) {
	r.Body = http.MaxBytesReader(w, r.Body, maxRequestBytes)
	form, err := readForm(r)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge || len(r.URL.RawQuery) > maxRequestBytes {
		return nil, errTooLarge
	}
	if err != nil {
		return nil, refusalf(http.StatusBadRequest, "The request's parameters cannot be read: %v.", err)
	}
	parameters := map[string]string{}
	for name, values := range form {
		name = strings.ToLower(name)
		_, repeated := parameters[name]
		switch {
		case !parameterName.MatchString(name): // the rest of a query, whose beginning might be valid alone
			return nil, refusalf(http.StatusBadRequest, "%.40q is no parameter's name. Write an & in the SQL as %%26.", name)
		case repeated || len(values) > 1:
			return nil, refusalf(http.StatusBadRequest, "The parameter %.40s is given twice.", name)
		case !utf8.ValidString(values[0]):
			return nil, refusalf(http.StatusBadRequest, "The parameter %.40s is not UTF-8. Write a %% in the SQL as %%25.", name)
		}
		parameters[name] = values[0]
	}
	return parameters, nil
}

// readForm joins the parameters of the address and of the body. It reads all
// of the body, since only then does net/http notice a client that leaves.
func readForm(r *http.Request) (url.Values, error) {
	var multipart url.Values
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	if mediaType == "multipart/form-data" {
		r.Form = url.Values{} // or net/http would parse the address, and stop at a semicolon
		if err := r.ParseMultipartForm(maxRequestBytes); err != nil {
			return nil, err
		}
		multipart = r.MultipartForm.Value
	}
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return nil, err
	}
	encoded := r.URL.RawQuery
	if mediaType == "application/x-www-form-urlencoded" {
		encoded += "&" + string(body)
	} else if multipart == nil && len(body) > 0 {
		return nil, errors.New("the body must be a form")
	}
	form, err := url.ParseQuery(strings.ReplaceAll(encoded, ";", "%3B")) // SciServer leaves semicolons as they are
	for name, values := range multipart {
		form[name] = append(form[name], values...)
	}
	return form, err
}
