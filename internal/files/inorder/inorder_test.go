package inorder

import (
	"errors"
	"io"
	"runtime"
	"testing"
)

const (
	cores = 5
	never = -1
)

var (
	errTake   = errors.New("take")
	errWork   = errors.New("work")
	errFinish = errors.New("finish")
)

func failAt(piece, at int, err error) error {
	if piece == at {
		return err
	}
	return nil
}

func TestPiecesFinishInOrderUpToTheFirstError(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	const pieces = 1000
	for _, c := range []struct {
		take, work, finish, finished int
		want                         error
	}{
		{never, never, never, pieces, nil},
		{500, never, never, 500, errTake},
		{500, 499, never, 498, errWork},
		{500, 500, never, 499, errWork},
		{never, 500, 499, 499, errFinish},
		{500, never, 500, 500, errFinish},
		{never, 1, never, 0, errWork},
	} {
		taken := 0
		finished := 0
		err := Stages[int]{
			Take: func(piece *int) error {
				taken++
				*piece = taken
				return errors.Join(failAt(taken, c.take, errTake), failAt(taken, pieces, io.EOF))
			},
			NewWorker: func() func(*int) error {
				return func(piece *int) error {
					for range *piece % 7 {
						runtime.Gosched()
					}
					return failAt(*piece, c.work, errWork)
				}
			},
			Finish: func(piece *int) error {
				finished++
				if *piece != finished {
					t.Errorf("piece %d came in place %d", *piece, finished)
				}
				return failAt(*piece, c.finish, errFinish)
			},
		}.Run()
		if !errors.Is(err, c.want) || finished != c.finished {
			t.Errorf("%+v: finished %d, error %v", c, finished, err)
		}
	}
}

func TestASlowPieceHoldsUpOnlySoMany(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	const most = spare + 2*cores
	full := make(chan struct{})
	taken := 0
	distinct := map[*int]bool{}
	err := Stages[int]{
		Take: func(piece *int) error {
			taken++
			*piece = taken
			distinct[piece] = true
			if taken == most {
				close(full)
			}
			return failAt(taken, 10*most, io.EOF)
		},
		NewWorker: func() func(*int) error {
			return func(piece *int) error {
				if *piece == 1 {
					<-full
				}
				return nil
			}
		},
		Finish: func(*int) error { return nil },
	}.Run()
	if err != nil || len(distinct) != most {
		t.Errorf("%d pieces were made, not %d; error %v", len(distinct), most, err)
	}
}
