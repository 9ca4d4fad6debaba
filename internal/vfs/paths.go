package vfs

import (
	"errors"
	"io"
	"os"
	"path"
	"path/filepath"
)

// Real returns an absolute path with the links in it resolved, as far as it exists.
func Real(name string) string {
	if name = Plain(name); !filepath.IsAbs(name) {
		dir, _ := os.Getwd() // on failure the name stays relative, and opening it reports the cause
		if resolved, err := filepath.EvalSymlinks(dir); err == nil {
			name = filepath.Join(resolved, name)
		}
	}
	if resolved, err := filepath.EvalSymlinks(name); err == nil {
		return resolved
	}
	return name
}

// FromWorkDir gives a file's path as findings do: from the working directory, with "/".
func FromWorkDir(name string) string {
	if relative, err := filepath.Rel(Real("."), filepath.Join(Real(filepath.Dir(name)), filepath.Base(name))); err == nil {
		name = relative
	}
	return filepath.ToSlash(name)
}

// Rebaser returns a function that turns a path from the working directory into one from dir.
func Rebaser(dir string) func(string) string {
	from, to := Real("."), Real(dir)
	if from == to {
		return path.Clean
	}
	return func(name string) string {
		if relative, err := filepath.Rel(to, filepath.Join(from, name)); err == nil && !filepath.IsAbs(name) {
			return filepath.ToSlash(relative)
		}
		return name
	}
}

// A Reader returns the content of a file of at most limit bytes.
type Reader func(name string, limit int64) ([]byte, error)

// ReadNamed reads a file that the user named. Its error is the bare cause.
func ReadNamed(name string, limit int64) ([]byte, error) {
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return nil, Cause(err)
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a regular file")
	case info.Size() > limit:
		return nil, &TooLargeError{limit}
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, Cause(err)
	}
	defer file.Close()
	data := make([]byte, info.Size()) // and no more: a link may lead to a file in /proc that never ends
	_, err = io.ReadFull(file, data)
	return data, Cause(err)
}
