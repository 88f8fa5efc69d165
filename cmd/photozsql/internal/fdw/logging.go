package fdw

import (
	"fmt"
	"strings"
)

// quietSettings close each way by which PostgreSQL records the text of a statement,
// since one of ours holds a password. They are set outside the transaction, whose
// failure would undo them while psql still has that statement to send.
var quietSettings = []struct{ name, value string }{
	{"log_statement", "none"},
	{"log_min_error_statement", "panic"},
	{"log_min_duration_statement", "-1"},
	{"log_min_duration_sample", "-1"},
	{"log_transaction_sample_rate", "0"},
	{"pg_stat_statements.track", "none"},
	{"pgaudit.log", "none"},
}

func stopLogging() string {
	var script strings.Builder
	for _, setting := range quietSettings {
		fmt.Fprintf(&script, "SET %s = %s;\n", setting.name, literal(setting.value))
	}
	return script.String()
}

func resumeLogging() string {
	var script strings.Builder
	for _, setting := range quietSettings {
		fmt.Fprintf(&script, "RESET %s;\n", setting.name)
	}
	return script.String()
}
