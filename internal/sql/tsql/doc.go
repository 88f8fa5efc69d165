// Package tsql reads Transact-SQL: a lexer, and a parser whose nodes carry exact
// byte offsets so that callers can rewrite a statement as text. Valid T-SQL that
// the tree does not model is delimited as Raw nodes rather than refused.
package tsql

// MajorVersion is that of SQL Server 2016, the latest release whose T-SQL the server claims. Drivers choose their SQL by it.
const MajorVersion = 13
