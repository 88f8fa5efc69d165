// Package moduletest tests the module as a whole: which way its imports point,
// and what programs outside it can build.
package moduletest
