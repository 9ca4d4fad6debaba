package archive

import (
	"errors"
	"io"
	"io/fs"
	"sync"
)

// A lazyFile is open only while it is in use, so that a folder of archives cannot exhaust descriptors.
type lazyFile struct {
	open func() (fs.File, error)
	size int64

	mu   sync.Mutex
	file fs.File
}

func newLazyFile(open func() (fs.File, error)) (*lazyFile, error) {
	file, err := open()
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &lazyFile{open: open, size: info.Size(), file: file}, nil
}

func (l *lazyFile) ReadAt(p []byte, offset int64) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.file == nil {
		file, err := l.open()
		if err != nil {
			return 0, err
		}
		l.file = file
	}
	reader, ok := l.file.(io.ReaderAt)
	if !ok {
		return 0, errors.ErrUnsupported
	}
	return reader.ReadAt(p, offset)
}

func (l *lazyFile) release() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.file != nil {
		_ = l.file.Close() // it was only read
		l.file = nil
	}
}
