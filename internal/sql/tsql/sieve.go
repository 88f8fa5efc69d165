package tsql

import (
	"strings"
	"unicode/utf8"
)

// A Sieve rules out that a text has any of some words, many times faster than the
// lexer could. It keeps the lexer off the path of most relayed requests.
type Sieve struct {
	words   []string
	letters [sieveLetters][utf8.RuneSelf]uint64 // for each place and letter, a bit for each word that has it there
	open    bool                                // lets every text through
}

const sieveLetters = 3

// NewSieve returns a sieve for words, in any letter case.
func NewSieve(words ...string) *Sieve {
	s := &Sieve{words: words}
	for i, word := range words {
		if len(word) < sieveLetters || strings.ContainsFunc(word, mayBeDisguised) {
			s.open = true
			break
		}
		bit := uint64(1) << (i % 64)
		for place := range sieveLetters {
			s.letters[place][strings.ToLower(word)[place]] |= bit
			s.letters[place][strings.ToUpper(word)[place]] |= bit
		}
	}
	return s
}

// mayBeDisguised is true of what quoting doubles, or has letter cases of other lengths.
func mayBeDisguised(r rune) bool { return r >= utf8.RuneSelf || strings.ContainsRune(`'"]`, r) }

// Passes is false only if source has none of the words, not even in a string within a string.
func (s *Sieve) Passes(source string) bool {
	if s.open {
		return true
	}
	var matchedOne, matchedTwo uint64
	for i := range len(source) {
		c := source[i]
		if c >= utf8.RuneSelf || c == '\\' { // a backslash may continue a string's line in mid-word
			return true
		}
		if matchedTwo&s.letters[2][c] != 0 && s.begins(source[i-2:]) {
			return true
		}
		matchedTwo = matchedOne & s.letters[1][c]
		matchedOne = s.letters[0][c]
	}
	return false
}

func (s *Sieve) begins(text string) bool {
	for _, word := range s.words {
		if len(text) >= len(word) && strings.EqualFold(text[:len(word)], word) {
			return true
		}
	}
	return false
}
