package setting

import "context"

type spellerKey struct{}

// WithSpeller tells a server that is made under ctx how its administrator gives
// settings. Its messages go to SQL clients, so the command line cannot reword them later.
func WithSpeller(ctx context.Context, spell Speller) context.Context {
	return context.WithValue(ctx, spellerKey{}, spell)
}

// SpellerOf returns InWords unless WithSpeller gave another.
func SpellerOf(ctx context.Context) Speller {
	if spell, ok := ctx.Value(spellerKey{}).(Speller); ok {
		return spell
	}
	return InWords
}
