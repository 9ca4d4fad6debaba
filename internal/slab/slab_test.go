package slab

import "testing"

func TestResetGivesZeroValuesInTheSameRoom(t *testing.T) {
	var s Slab[int]
	fill := func() {
		for range 1000 {
			if value := s.New(); *value != 0 {
				t.Fatalf("got %d, want 0", *value)
			} else {
				*value = 1
			}
		}
		s.Reset()
	}
	fill()
	if count := testing.AllocsPerRun(3, fill); count > 0 {
		t.Errorf("the same work again took %v allocations", count)
	}
}

func TestResetDropsAListThatWasNotEnded(t *testing.T) {
	var s Stack[int]
	s.Push(1)
	s.Reset()
	if list := s.Take(0); list != nil {
		t.Errorf("got %v", list)
	}
}
