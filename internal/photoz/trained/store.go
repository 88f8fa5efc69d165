package trained

import "github.com/photozsql/photozsql/internal/photoz/saved"

const kind = "model"

// Store holds models by name.
type Store = saved.Store[*Model]

// InLibrary returns the store of a library directory, which may be empty.
func InLibrary(dir string) Store {
	return Store{Dir: saved.Dir(dir, kind), Kind: kind, ReadFile: ReadFile}
}
