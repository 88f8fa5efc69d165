package bridge

import (
	"bufio"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/crypto/bcrypt"

	"github.com/photozsql/photozsql/internal/files/textfile"
)

// Logins is a set of names with passwords. Names ignore case. The zero value is empty.
type Logins struct {
	secrets map[string]secret
	decoy   secret // checked for an unknown name, so that timing does not give it away
}

type secret struct {
	digest [sha256.Size]byte
	bcrypt []byte
}

// Add takes NAME:PASSWORD. The password may be a bcrypt hash, as htpasswd -B writes it.
// Errors never quote it.
func (l *Logins) Add(entry string) error {
	name, password, found := strings.Cut(entry, ":")
	name = strings.TrimSpace(name)
	key := strings.ToLower(name)
	if !found || name == "" || password == "" {
		return errors.New("a login must look like NAME:PASSWORD")
	}
	if _, repeated := l.secrets[key]; repeated {
		return fmt.Errorf("login %q is given twice", name)
	}
	s := secret{digest: sha256.Sum256([]byte(password))}
	if hash := []byte(strings.TrimSpace(password)); strings.HasPrefix(password, "$2") {
		if _, err := bcrypt.Cost(hash); err == nil {
			s.bcrypt = hash
			l.decoy.bcrypt = hash
		}
	}
	if l.secrets == nil {
		l.secrets = map[string]secret{}
	}
	l.secrets[key] = s
	return nil
}

// Read adds a login from each line that is neither blank nor a # comment.
func (l *Logins) Read(r io.Reader) error {
	lines := bufio.NewScanner(textfile.NewReader(r, nil))
	for number := 1; lines.Scan(); number++ {
		if text := strings.TrimSpace(lines.Text()); text == "" || text[0] == '#' {
			continue
		}
		if err := l.Add(strings.TrimSpace(lines.Text())); err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	return lines.Err()
}

// Len returns the number of logins.
func (l *Logins) Len() int { return len(l.secrets) }

func (l *Logins) accepts(name, password string) bool {
	s, known := l.secrets[strings.ToLower(name)]
	if !known {
		s = l.decoy
	}
	if s.bcrypt != nil {
		return bcrypt.CompareHashAndPassword(s.bcrypt, []byte(password)) == nil && known
	}
	digest := sha256.Sum256([]byte(password))
	return subtle.ConstantTimeCompare(digest[:], s.digest[:]) == 1 && known
}
