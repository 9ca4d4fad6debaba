package lint

import "sync/atomic"

type recycler interface{ Recycle() }

var memoCount atomic.Int32

// Memo returns a function that computes something once per package, for rules to share.
// If the value has a method Recycle(), Run calls that when it is done with the package and drops the value.
func Memo[T any](compute func(*Package) T) func(*Package) T {
	slot := int(memoCount.Add(1)) - 1
	return func(p *Package) T {
		if slot >= len(p.memos) {
			p.memos = append(p.memos, make([]any, int(memoCount.Load())-len(p.memos))...)
		}
		if p.memos[slot] == nil {
			value := compute(p)
			p.memos[slot] = &value
			if r, ok := any(value).(recycler); ok {
				p.recyclers = append(p.recyclers, r)
			}
		}
		return *p.memos[slot].(*T)
	}
}
