package calibration

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
)

const racedNames = 90

// The test runs itself twice, as two servers with one library.
func TestProcessesNeverReplaceAnotherOwnersCalibration(t *testing.T) {
	if login := os.Getenv("RACING_LOGIN"); login != "" {
		_, _ = os.Stdin.Read(make([]byte, 1)) // the start
		for i := range racedNames {
			if Store(os.Getenv("RACING_STORE")).Save(fmt.Sprint("n", i), example(t), User{Login: login}) == nil {
				fmt.Printf("saved n%d\n", i)
			}
		}
		return
	}
	store := Store(t.TempDir())
	start, signal, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer start.Close()
	said := map[string]*strings.Builder{"ana": {}, "ben": {}}
	var racers []*exec.Cmd
	for login, out := range said {
		racer := exec.CommandContext(t.Context(), os.Args[0], "-test.run", "^"+t.Name()+"$")
		racer.Env = append(os.Environ(), "RACING_LOGIN="+login, "RACING_STORE="+string(store))
		racer.Stdin = start
		racer.Stdout = out
		if err := racer.Start(); err != nil {
			t.Fatal(err)
		}
		racers = append(racers, racer)
	}
	signal.Close()
	for _, racer := range racers {
		if err := racer.Wait(); err != nil {
			t.Fatal(err)
		}
	}
	for i := range racedNames {
		file, err := store.Load(fmt.Sprint("n", i))
		for login, out := range said {
			if saved := strings.Contains(out.String(), fmt.Sprintf("saved n%d\n", i)); err != nil || saved != (file.Owner == login) {
				t.Errorf("n%d: %s saved it: %t; its owner is %q; %v", i, login, saved, file.Owner, err)
			}
		}
	}
}

func TestEachLoginHasAShare(t *testing.T) {
	store := Store(t.TempDir())
	ana := User{Login: "ana"}
	for i := range maxOwned {
		if err := store.Save(fmt.Sprint("n", i), example(t), ana); err != nil {
			t.Fatal(err)
		}
	}
	for _, login := range []string{"ana", "ANA", "ana "} {
		if err := store.Save("more", example(t), User{Login: login}); err == nil || !strings.Contains(err.Error(), "its limit of 100") {
			t.Errorf("%q: %v", login, err)
		}
	}
	for what, err := range map[string]error{
		"replacing":        store.Save("n0", example(t), ana),
		"another login":    store.Save("other", example(t), User{Login: "ben"}),
		"deleting":         store.Delete("n1", ana),
		"the freed place":  store.Save("more", example(t), ana),
		"an administrator": store.Save("still-more", example(t), User{Login: "ana", Administrator: true}),
	} {
		if err != nil {
			t.Errorf("%s: %v", what, err)
		}
	}
}
