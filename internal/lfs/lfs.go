// Package lfs recognises the text files that Git LFS leaves in place of content it has not fetched.
package lfs

import "bytes"

// MaxSize is the size that the LFS specification keeps a pointer under.
const MaxSize = 1024

// Remedy tells an author how to get the real file.
const Remedy = `run "git lfs pull", or set "lfs: true" on actions/checkout`

// IsPointer reports whether data starts as a pointer does.
func IsPointer(data []byte) bool {
	return bytes.HasPrefix(data, []byte("version https://git-lfs.github.com/spec/"))
}
