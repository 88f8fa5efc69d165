package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// flagsFirst moves a command's flags in front of its other arguments, where
// urfave/cli wants them, so that `fit FILE -o OUT` works as users expect.
func flagsFirst(app *cli.App, args []string) []string {
	command := &cli.Command{Subcommands: app.Commands}
	start := 1
	for ; start < len(args) && command.Command(args[start]) != nil; start++ {
		command = command.Command(args[start])
	}
	if len(command.Subcommands) > 0 || slices.Contains(args, "--generate-bash-completion") {
		return args
	}
	flags := slices.Clone(args[:start])
	operands := []string{"--"}
	for i := start; i < len(args); i++ {
		switch arg := args[i]; {
		case arg == "--":
			return slices.Concat(flags, operands, args[i+1:])
		case !looksLikeFlag(arg):
			operands = append(operands, arg)
		case takesValue(command, arg) && i+1 == len(args):
			return append(flags, arg) // for the parser to complain about
		case takesValue(command, arg):
			flags = append(flags, arg, args[i+1])
			i++
		default:
			flags = append(flags, arg)
		}
	}
	if len(operands) == 1 {
		return flags
	}
	return append(flags, operands...)
}

// looksLikeFlag is false for "-", and for SQL that starts with a comment.
func looksLikeFlag(arg string) bool {
	name, _, _ := strings.Cut(arg, "=")
	return len(name) > 1 && name[0] == '-' && !strings.ContainsAny(name, " \t\n")
}

func takesValue(command *cli.Command, arg string) bool {
	return slices.ContainsFunc(command.Flags, func(flag cli.Flag) bool {
		described, ok := flag.(cli.DocGenerationFlag)
		return ok && described.TakesValue() && slices.Contains(flag.Names(), strings.TrimLeft(arg, "-"))
	})
}
