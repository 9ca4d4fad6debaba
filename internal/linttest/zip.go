package linttest

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"maps"
	"slices"
	"testing"
	"testing/fstest"

	"github.com/driverlint/driverlint/internal/example"
)

// LFSPointer is what a checkout without Git LFS leaves in a file's place.
const LFSPointer = "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a2146\nsize 12345\n"

// A zipper packs a case's files, with the faults that ordinary tools refuse to make.
type zipper struct {
	name, wrapper, damage string
	extra                 []example.Step
	spoilt                map[string]string
}

func (z *zipper) step(step example.Step) bool {
	switch step.Verb {
	case "zip":
		z.name = step.Name
	case "wrap":
		z.wrapper = step.Name
	case "entry":
		z.extra = append(z.extra, step)
	case "damage":
		z.damage = step.Name
	case "spoil":
		z.spoilt = map[string]string{step.Name: step.Rest}
	default:
		return false
	}
	return true
}

func (z *zipper) pack(t testing.TB, files fstest.MapFS) []byte {
	var out bytes.Buffer
	writer := zip.NewWriter(&out)
	add := func(name string, file *fstest.MapFile) {
		size := uint64(len(file.Data))
		header := &zip.FileHeader{Name: name, CRC32: crc32.ChecksumIEEE(file.Data), CompressedSize64: size, UncompressedSize64: size}
		header.SetMode(file.Mode | 0o644)
		switch z.spoilt[name] {
		case "corrupt":
			header.CRC32++
		case "encrypted":
			header.Flags |= 1
		case "LZMA":
			header.Method = 14
		}
		entry, err := writer.CreateRaw(header)
		if err == nil {
			_, err = entry.Write(file.Data)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		add(z.wrapper+name, files[name])
	}
	for _, step := range z.extra {
		add(step.Name, &fstest.MapFile{Data: []byte(step.Rest)})
	}
	if err := writer.Close(); err != nil {
		t.Fatal(err)
	}
	return damaged(out.Bytes(), z.damage)
}

func damaged(data []byte, how string) []byte {
	switch how {
	case "truncated":
		return data[:len(data)-30]
	case "empty":
		return nil
	case "gzip":
		return []byte("\x1f\x8b\x08\x00")
	case "LFS":
		return []byte(LFSPointer)
	case "split":
		data[len(data)-18] = 1
	case "ZIP64":
		return asZip64(data)
	}
	return data
}

// asZip64 puts the two ZIP64 records before the end record.
func asZip64(data []byte) []byte {
	le, body, end := binary.LittleEndian, data[:len(data)-22], data[len(data)-22:]
	out := le.AppendUint64(append(slices.Clone(body), "PK\x06\x06"...), 44)
	out = append(out, 45, 0, 45, 0, 0, 0, 0, 0, 0, 0, 0, 0)
	count := uint32(le.Uint16(end[10:]))
	for _, value := range []uint32{count, count, le.Uint32(end[12:]), le.Uint32(end[16:])} {
		out = le.AppendUint64(out, uint64(value))
	}
	out = le.AppendUint64(append(out, "PK\x06\x07\x00\x00\x00\x00"...), uint64(len(body)))
	return append(le.AppendUint32(out, 1), end...)
}
