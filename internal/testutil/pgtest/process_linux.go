package pgtest

import (
	"os"
	"os/exec"
	"os/user"
	"strconv"
	"syscall"
)

const stopSignal = syscall.SIGQUIT

// account returns whom the server runs as, or nil for ourselves. It refuses to run as root.
func account() (*syscall.Credential, error) {
	if os.Geteuid() != 0 {
		return nil, nil
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		return nil, err
	}
	uid, _ := strconv.Atoi(nobody.Uid)
	gid, _ := strconv.Atoi(nobody.Gid)
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, nil
}

func giveToServer(dir string) error {
	owner, err := account()
	if owner == nil {
		return err
	}
	return os.Chown(dir, int(owner.Uid), int(owner.Gid))
}

// runAsServer also ties the program's life to the test's, in case that times out.
func runAsServer(command *exec.Cmd) error {
	owner, err := account()
	command.SysProcAttr = &syscall.SysProcAttr{Credential: owner, Pdeathsig: stopSignal}
	return err
}
