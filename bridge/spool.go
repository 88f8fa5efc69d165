package bridge

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net"
	"os"

	"github.com/photozsql/photozsql/tds"
)

const spoolMemory = 256 << 10

// spool queues the packets of one MARS session. A client that reads slowly
// slows the writer, as on any connection. But once another session waits for
// its turn, the client may not read on until that one is answered, so the rest
// of the response goes to a temporary file.
type spool struct {
	turn    *turn
	stopped chan struct{}

	// Guarded by turn.mu.
	memory        bytes.Buffer
	file          *os.File
	read, written int64 // offsets in file
	unsent        int64
	err           error
}

func newSpool(t *turn, to io.Writer) *spool {
	s := &spool{turn: t, stopped: make(chan struct{})}
	go s.send(to)
	return s
}

func (s *spool) send(to io.Writer) {
	defer close(s.stopped)
	for queue := tds.NewConn(s); ; {
		packets, _, err := queue.ReadPackets()
		if err == nil {
			_, err = to.Write(packets)
		}
		s.turn.update(func() {
			s.unsent = s.unsent - int64(len(packets))
			s.err = cmp.Or(s.err, err)
		})
		if err != nil {
			return
		}
	}
}

func (s *spool) Write(p []byte) (int, error) {
	t := s.turn
	t.mu.Lock()
	defer t.mu.Unlock()
	defer t.changed.Broadcast()
	full := func() bool { return s.memory.Len() >= spoolMemory || s.written > 0 }
	for full() && t.waiting == 0 && s.err == nil {
		t.changed.Wait()
	}
	if s.err == nil && full() {
		s.err = s.overflow(p)
	} else if s.err == nil {
		s.memory.Write(p)
	}
	if s.err != nil {
		return 0, s.err
	}
	s.unsent += int64(len(p))
	return len(p), nil
}

func (s *spool) overflow(p []byte) (err error) {
	if int64(len(p)) > s.turn.spoolRoom {
		return errors.New("a MARS client left more results unread than the spool limit allows")
	}
	if s.file == nil {
		s.file, err = os.CreateTemp("", "photozsql-mars-")
		if err != nil {
			return overflowError(err)
		}
		os.Remove(s.file.Name()) // where an open file can be removed, not even a crash leaves it
	}
	n, err := s.file.WriteAt(p, s.written)
	s.written += int64(n)
	s.turn.spoolRoom -= int64(n)
	return overflowError(err)
}

func overflowError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot keep a MARS client's unread results in the temporary directory: %w", err)
}

func (s *spool) Read(p []byte) (int, error) {
	t := s.turn
	t.mu.Lock()
	defer t.mu.Unlock()
	defer t.changed.Broadcast()
	for s.memory.Len() == 0 && s.written == 0 && s.err == nil {
		t.changed.Wait()
	}
	switch {
	case s.err != nil:
		return 0, s.err
	case s.memory.Len() > 0:
		return s.memory.Read(p)
	}
	n, err := s.file.ReadAt(p[:min(int64(len(p)), s.written-s.read)], s.read)
	s.read += int64(n)
	if s.read == s.written {
		s.dropFile()
	}
	return n, err
}

func (s *spool) dropFile() {
	if s.file != nil {
		s.file.Close()
		os.Remove(s.file.Name())
	}
	s.turn.spoolRoom += s.written
	s.file = nil
	s.read = 0
	s.written = 0
}

// wait returns once the client has been sent everything.
func (s *spool) wait() error {
	s.turn.mu.Lock()
	defer s.turn.mu.Unlock()
	for s.unsent > 0 && s.err == nil {
		s.turn.changed.Wait()
	}
	return s.err
}

func (s *spool) close() {
	s.turn.update(func() {
		s.err = cmp.Or(s.err, net.ErrClosed)
		s.dropFile()
	})
	<-s.stopped
}
