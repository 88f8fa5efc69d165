package tsql

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestSieveAgreesWithASearch(t *testing.T) {
	sieve := NewSieve("SET", "Test", "e_s")
	random := rand.New(rand.NewPCG(1, 2))
	const letters = "sSeEtT_ ."
	for range 20_000 {
		text := make([]byte, random.IntN(12))
		for i := range text {
			text[i] = letters[random.IntN(len(letters))]
		}
		lower := strings.ToLower(string(text))
		want := strings.Contains(lower, "set") || strings.Contains(lower, "test") || strings.Contains(lower, "e_s")
		if sieve.Passes(string(text)) != want {
			t.Fatalf("%q: want %v", text, want)
		}
	}
}

func TestSievePassesWhatCouldHideAWord(t *testing.T) {
	for word, text := range map[string]string{"Config": "EXEC('Con\\\nfig')", "SET": "ſet", "O'Hara": "'[O''Hara]'", "z": "z", "Zürich": "ZÜRICH"} {
		if !NewSieve(word).Passes(text) {
			t.Errorf("%q is not let through for %s", text, word)
		}
	}
}
