// Package slab allocates small values many at a time, which is most of what makes a parser fast.
// A value keeps its whole block alive, so it suits those that are dropped together.
package slab

import "slices"

// A Slab hands out values of one type. The zero Slab is ready for use.
type Slab[T any] struct {
	block []T
	used  int
	total int // the length of all the blocks, or before the first the length that it should have
}

// Blocks double between these lengths, so that a small file wastes little.
const (
	shortest = 8
	longest  = 64
)

// Expect makes room for this many more values.
func (s *Slab[T]) Expect(count int) {
	if s.used+count <= len(s.block) {
		return
	}
	if s.block == nil {
		count, s.total = max(count, s.total), 0
	}
	s.block, s.used, s.total = make([]T, count), 0, s.total+count
}

func (s *Slab[T]) grow(need int) { s.Expect(max(need, shortest, min(2*len(s.block), longest))) }

// Reset takes back every value, which nothing may use again. As many will then fit in one block, which is kept.
func (s *Slab[T]) Reset() {
	if s.total > len(s.block) {
		s.block = nil
	} else {
		clear(s.block[:s.used])
	}
	s.used = 0
}

// New returns a zero value.
func (s *Slab[T]) New() *T {
	if s.used == len(s.block) {
		s.grow(1)
	}
	s.used++
	return &s.block[s.used-1]
}

// Make returns a list of zero values, with no room to append to.
func (s *Slab[T]) Make(length int) []T {
	if s.used+length > len(s.block) {
		s.grow(length)
	}
	s.used += length
	return s.block[s.used-length : s.used : s.used]
}

// A Stack collects lists that nest, whose lengths are known only at their ends.
type Stack[T any] struct {
	pending []T
	lists   Slab[T]
}

// Expect makes room for lists with this many items in all.
func (s *Stack[T]) Expect(count int) {
	s.pending = slices.Grow(s.pending, min(count, longest/2))
	s.lists.Expect(count)
}

// Reset takes back every list, as Slab.Reset does.
func (s *Stack[T]) Reset() {
	s.pending = s.pending[:0]
	clear(s.pending[:cap(s.pending)])
	s.lists.Reset()
}

// Mark starts a list.
func (s *Stack[T]) Mark() int { return len(s.pending) }

// Push adds to the innermost list.
func (s *Stack[T]) Push(item T) { s.pending = append(s.pending, item) }

// Take ends the list that began at mark, and returns it. An empty one is nil.
func (s *Stack[T]) Take(mark int) []T {
	if mark == len(s.pending) {
		return nil
	}
	list := s.lists.Make(len(s.pending) - mark)
	copy(list, s.pending[mark:])
	s.pending = s.pending[:mark]
	return list
}

// One returns a list of one item.
func (s *Stack[T]) One(item T) []T {
	list := s.lists.Make(1)
	list[0] = item
	return list
}
