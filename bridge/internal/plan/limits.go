package plan

// needsTooManyTurns tells before any staging, which takes a turn for each block whose rows have a call.
func (q *query) needsTooManyTurns() bool {
	if len(q.sites) <= maxTurns {
		return false
	}
	blocks := map[*block]bool{}
	for _, s := range q.sites {
		if s.scope != nil && len(s.leaves) > 0 {
			blocks[s.scope.block] = true
		}
	}
	return len(blocks) > maxTurns
}

func tooManyTurns() error {
	return unsupported("The statement needs more than %d planning steps. Split it, keeping results in a #temp table.", maxTurns)
}
