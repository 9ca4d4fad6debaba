package lua

import "hash/maphash"

// visible holds the variables in scope. It is a hash table whose buckets are stacks, so that
// a variable hides an older one of its name until it is popped. A map took a quarter of the parse.
type visible struct {
	buckets [256]*Variable
	stack   []*Variable
	// envs counts those named _ENV.
	envs int
}

var seed = maphash.MakeSeed()

func (v *visible) bucket(name string) **Variable {
	return &v.buckets[uint8(maphash.String(seed, name))]
}

func (v *visible) push(variable *Variable) {
	bucket := v.bucket(variable.Name)
	variable.below, *bucket = *bucket, variable
	v.stack = append(v.stack, variable)
	if variable.Name == "_ENV" {
		v.envs++
	}
}

// popTo leaves the first count variables.
func (v *visible) popTo(count int) {
	for i := len(v.stack) - 1; i >= count; i-- {
		variable := v.stack[i]
		*v.bucket(variable.Name) = variable.below
		if variable.Name == "_ENV" {
			v.envs--
		}
	}
	v.stack = v.stack[:count]
}

func (v *visible) find(name string) *Variable {
	variable := *v.bucket(name)
	for variable != nil && variable.Name != name {
		variable = variable.below
	}
	return variable
}
