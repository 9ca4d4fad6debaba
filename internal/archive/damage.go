package archive

import (
	"bytes"
	"encoding/binary"

	"github.com/driverlint/driverlint/internal/lfs"
)

// Damage says why a file is not a readable ZIP.
type Damage struct {
	// Cause completes the sentence "the archive ...".
	Cause string
	// Foreign says that the file never was a ZIP, so its name may be another product's.
	Foreign bool
	// LFS says that the file is a Git LFS pointer.
	LFS bool
	// Names are the entries whose headers survive near the start.
	Names []string
}

const localHeader = "PK\x03\x04"

func diagnose(file *lazyFile) *Damage {
	head := make([]byte, min(file.size, 4<<20))
	n, _ := file.ReadAt(head, 0) // whatever could be read is the evidence
	head = head[:n]
	switch {
	case n == 0:
		return &Damage{Cause: "is an empty file"}
	case lfs.IsPointer(head):
		return &Damage{Cause: "is a Git LFS pointer", LFS: true}
	case bytes.HasPrefix(head, []byte("PK\x07\x08")):
		return &Damage{Cause: "is one part of a split ZIP", Names: survivingNames(head)}
	case bytes.HasPrefix(head, []byte("PK")):
		return &Damage{Cause: "is truncated or corrupt: the ZIP directory at its end cannot be read", Names: survivingNames(head)}
	}
	for _, format := range []struct{ magic, name string }{
		{"\x1f\x8b", "gzip"}, {"7z\xbc\xaf", "7-Zip"}, {"Rar!", "RAR"}, {"<!DOCTYPE", "HTML"}, {"<html", "HTML"},
	} {
		if bytes.HasPrefix(head, []byte(format.magic)) {
			return &Damage{Cause: "is in " + format.name + " format, not ZIP", Foreign: true}
		}
	}
	return &Damage{Cause: "is not a ZIP file", Foreign: true}
}

func survivingNames(data []byte) []string {
	const lengthAt, nameAt = 22, 26 // counted from the end of the signature
	var names []string
	for {
		var found bool
		if _, data, found = bytes.Cut(data, []byte(localHeader)); !found || len(data) < nameAt {
			return names
		}
		if length := int(binary.LittleEndian.Uint16(data[lengthAt:])); length <= 1024 && nameAt+length <= len(data) {
			names = append(names, string(data[nameAt:nameAt+length]))
		}
	}
}

// hasZip64Locator looks just before the end record, where a ZIP64 archive points to its own.
func hasZip64Locator(file *lazyFile, commentLength int) bool {
	const locator = 20
	offset := file.size - int64(commentLength) - endRecord - locator
	var signature [4]byte
	_, err := file.ReadAt(signature[:], offset)
	return err == nil && string(signature[:]) == "PK\x06\x07"
}

const endRecord = 22

// isLastPart reads the disk number in the end record. ZIP64 fills it with ones.
func isLastPart(file *lazyFile, commentLength int) bool {
	var record [6]byte
	_, err := file.ReadAt(record[:], file.size-int64(commentLength)-endRecord)
	disk := binary.LittleEndian.Uint16(record[4:])
	return err == nil && string(record[:4]) == "PK\x05\x06" && disk != 0 && disk != 0xFFFF
}
