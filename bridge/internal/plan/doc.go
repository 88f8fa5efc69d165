// Package plan runs statements that call our functions, on a back end that
// lacks them. It rewrites T-SQL text by byte offsets, so whatever stands around
// a call reaches the back end as the user wrote it.
//
// Planning is a loop. Each turn parses the statement, takes the first step that
// applies, and rewrites the text:
//
//   - a call whose arguments are the same on every row is evaluated once (constant.go);
//   - calls that feed only the outer select list are streamed, which ends the loop (stream.go);
//   - calls move out of a view, if they can then be streamed (hoist.go);
//   - a filter moves into a derived table (pushdown.go), a join condition is set
//     apart (join.go) or groups become a derived table (group.go), to prepare for staging;
//   - the input of some calls is staged in a temp table and their results in
//     another (stage.go), or, in the target of a write, looked up by argument (lookup.go).
//
// Text given to a procedure that guards the database is planned in the same way,
// but reaches the back end only through that procedure (wrapped.go).
//
// When no call is left, the back end runs what remains. Every name that the
// planner makes up starts with _pz.
package plan
