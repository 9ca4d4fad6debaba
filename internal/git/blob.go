package git

import (
	"bytes"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/driverlint/driverlint/internal/vfs"
)

// readIfBlob returns a small file of the work tree if it is the blob with this id.
// Most are, and hashing one costs a fraction of asking git for it.
func readIfBlob(name, id string) (data []byte, same bool) {
	const small = 1 << 20
	info, err := os.Lstat(name)
	if err != nil || !info.Mode().IsRegular() || info.Size() > small {
		return nil, false
	}
	file, err := vfs.OS{}.Open(name)
	if err != nil {
		return nil, false
	}
	defer file.Close()
	data = make([]byte, info.Size())
	if _, err := io.ReadFull(file, data); err != nil {
		return nil, false
	}
	hash := sha1.New()
	if len(id) == hex.EncodedLen(sha256.Size) {
		hash = sha256.New()
	}
	hash.Write(fmt.Appendf(nil, "blob %d\x00", len(data)))
	hash.Write(data)
	return data, hex.EncodeToString(hash.Sum(nil)) == id
}

type blob struct {
	*bytes.Reader
	info fs.FileInfo
}

func newBlob(name string, data []byte) *blob {
	return &blob{bytes.NewReader(data), &vfs.Item{Path: name, Length: int64(len(data))}}
}

func (b *blob) Stat() (fs.FileInfo, error) { return b.info, nil }

func (*blob) Close() error { return nil }
