package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"
)

func init() { register(completionCommand) }

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:        "completion",
		Usage:       "print a script that completes commands and flags",
		ArgsUsage:   "bash|zsh|fish",
		Description: "source <(photozsql completion bash)",
		Action: func(c *cli.Context) error {
			script, err := completionScript(c.Args().First())
			if err == nil {
				_, err = io.WriteString(c.App.Writer, script)
			}
			return err
		},
	}
}

// bashCompletion lists the words, where urfave/cli's script would run the half-typed command to learn them.
const bashCompletion = `_photozsql() {
	local typed=" ${COMP_WORDS[*]:1:COMP_CWORD-1} " current=${COMP_WORDS[COMP_CWORD]} commands flags
	case $typed in
%s	esac
	[[ $current == -* ]] && commands=$flags
	COMPREPLY=($(compgen -W "$commands" -- "$current"))
}
complete -o default -F _photozsql photozsql
`

func completionScript(shell string) (string, error) {
	app := newApp()
	bash := fmt.Sprintf(bashCompletion, completionCases(" ", &cli.Command{Subcommands: app.Commands, Flags: []cli.Flag{cli.VersionFlag}}))
	switch shell {
	case "bash":
		return bash, nil
	case "zsh":
		return "autoload -U bashcompinit && bashcompinit\n" + bash, nil
	case "fish":
		return app.ToFishCompletion()
	}
	return "", errors.New("name the shell: bash, zsh or fish")
}

// completionCases puts a command's case after those of its subcommands, which are more specific.
func completionCases(path string, command *cli.Command) (cases string) {
	names := []string{}
	flags := []string{"--help"}
	for _, sub := range command.VisibleCommands() {
		names = append(names, sub.Name)
		cases = cases + completionCases(path+sub.Name+" ", sub)
	}
	for _, flag := range command.VisibleFlags() {
		flags = append(flags, "--"+flag.Names()[0])
	}
	return cases + fmt.Sprintf("\t'%s'*) commands='%s' flags='%s' ;;\n", path, strings.Join(names, " "), strings.Join(flags, " "))
}
