package device

import "sync"

// A queue hands chunks from one goroutine to another without ever blocking the first.
type queue struct {
	ready  *sync.Cond
	chunks [][]byte
	err    error
}

func newQueue() *queue { return &queue{ready: sync.NewCond(&sync.Mutex{})} }

func (q *queue) put(chunk []byte) {
	q.ready.L.Lock()
	defer q.ready.L.Unlock()
	if q.err == nil {
		q.chunks = append(q.chunks, chunk)
		q.ready.Signal()
	}
}

// end makes get fail, once it has handed out what is there.
func (q *queue) end(err error) {
	q.ready.L.Lock()
	defer q.ready.L.Unlock()
	q.err = err
	q.ready.Broadcast()
}

func (q *queue) get() ([]byte, error) {
	q.ready.L.Lock()
	defer q.ready.L.Unlock()
	for len(q.chunks) == 0 {
		if q.err != nil {
			return nil, q.err
		}
		q.ready.Wait()
	}
	chunk := q.chunks[0]
	q.chunks = q.chunks[1:]
	return chunk, nil
}
