package lint

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"sync"

	"github.com/driverlint/driverlint/internal/archive"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
)

// Limits on the files that rules read. Other files are never opened.
const (
	maxTextSize   = 32 << 20
	maxBinarySize = 256 << 20
)

// A Package is one driver, plugin or pack, in a folder or an archive, or a registry's listing of one.
// Only its fields are safe for concurrent use.
type Package struct {
	// Path is the folder, archive or listing, relative to the working directory, with "/".
	Path string
	// Member is the package's folder inside an archive, or "" at its root.
	Member   string
	Platform *Platform
	// ID is what the manifest calls the package, if it can be read.
	ID string
	// Shipped says that this is what customers get, so that build products must exist.
	Shipped bool
	// Named says that the caller gave this very folder or archive, rather than one above it.
	Named bool
	// Listing says that this is one file of a registry, which is its Manifest. It has no code to run.
	Listing bool
	// Subjects are the folders and archives at hand that a listing offers, or seems meant to.
	Subjects []*Package

	Claim Claim
	// Manifest is nil unless the manifest is a JSON object.
	Manifest *jsontree.Node
	Dir      *vfs.Dir
	// BuildDir is where the caller says the build products are, or nil.
	BuildDir *vfs.Dir
	// Archive is nil for a folder.
	Archive *archive.Archive

	// Base is the package before a change. A caller who knows that sets it before Run.
	Base *Revision

	overlay        map[string][]byte
	firstInArchive bool
	hash           func() string
	offers         *Platform          // of a listing's subjects
	nested         map[string]bool    // the Dir.Path of other packages inside this one
	outline        *jsontree.Document // of Manifest; apart from the maps, so that a waiting package needs none
	texts          map[string]*text.File
	documents      map[string]*jsontree.Document
	arena          *jsontree.Arena // of the documents, or nil to leave them to the collector
	memos          []any           // by the number that Memo gives out
	recyclers      []recycler      // those of the memos
	problems       []Problem
	textSize       int      // the bytes that Text has read
	lastRead       string   // the file to name if a rule crashes
	damaged        []string // the archive's entries that could not be unpacked
}

// A Revision is an earlier state of a package.
type Revision struct {
	Manifest *jsontree.Node
	// Changed are the package's files that differ since, or are gone.
	Changed []string
}

// File returns the name that findings give to a file of the package's folder.
func (p *Package) File(name string) string {
	if p.Listing {
		return path.Join(path.Dir(p.Path), name)
	}
	return path.Join(p.Path, name)
}

// Text returns a decoded file, or nil. If it exists but cannot be read, that becomes a Problem.
func (p *Package) Text(name string) *text.File {
	if p.lastRead = name; p.outline != nil && name == p.Claim.Manifest {
		return p.outline.File
	}
	file, known := p.texts[name]
	if !known {
		file = p.decode(name)
		if p.texts == nil {
			p.texts = map[string]*text.File{}
		}
		p.texts[name] = file
	}
	return file
}

// buffers hold a file's bytes until Decode has copied them.
var buffers = sync.Pool{New: func() any { return new([64 << 10]byte) }}

func (p *Package) decode(name string) *text.File {
	buffer := buffers.Get().(*[64 << 10]byte)
	defer buffers.Put(buffer)
	raw, ok := p.replaced(name)
	if !ok && p.hasRoomFor(name) {
		raw, ok = p.read(buffer[:], p.Dir, name, maxTextSize)
		p.textSize += len(raw)
	}
	if !ok {
		return nil
	}
	return text.Decode(name, raw)
}

func (p *Package) replaced(name string) ([]byte, bool) {
	if len(p.overlay) == 0 {
		return nil, false
	}
	raw, ok := p.overlay[p.File(name)]
	return raw, ok
}

// JSON returns a parsed file, or nil where Text does. A rule, or Recognize, must not keep its nodes beyond this package.
func (p *Package) JSON(name string) *jsontree.Document {
	if p.outline != nil && name == p.Claim.Manifest {
		return p.outline
	}
	if p.documents[name] == nil {
		file := p.Text(name)
		if file == nil {
			return nil
		}
		if p.documents == nil {
			p.documents = map[string]*jsontree.Document{}
		}
		p.documents[name] = p.arena.Parse(file)
	}
	return p.documents[name]
}

// Sniff returns the start of a file as text, or "". Unlike Text it causes no Problem,
// so it suits files that may be someone else's.
func (p *Package) Sniff(name string) string {
	raw, _ := p.Dir.Head(name, 256<<10)
	return text.Decode(name, raw).Text
}

// Fields returns what can be made of a JSON file that may be broken or huge, for Recognize.
func (p *Package) Fields(name string) *jsontree.Node {
	if doc := p.JSON(name); doc != nil {
		return doc.Salvage()
	}
	return jsontree.Parse(&text.File{Text: p.Sniff(name)}).Salvage()
}

// Product finds a build product, and the folder that it was looked for in.
// The build folder wins, since the caller named it.
func (p *Package) Product(name string) (*vfs.Dir, vfs.Found) {
	if p.BuildDir != nil {
		for _, candidate := range []string{name, path.Base(name)} {
			if found := p.BuildDir.Find(candidate); found.Status != vfs.Missing {
				return p.BuildDir, found
			}
		}
	}
	return p.Dir, p.Dir.Find(name)
}

// ReadProduct returns a build product's content.
func (p *Package) ReadProduct(name string) ([]byte, bool) {
	dir, found := p.Product(name)
	if found.Status == vfs.WrongCase {
		return nil, false
	}
	return p.read(nil, dir, found.Name, maxBinarySize)
}

func (p *Package) read(buffer []byte, dir *vfs.Dir, name string, limit int64) ([]byte, bool) {
	p.lastRead = name
	raw, err := dir.ReadInto(buffer, name, limit)
	var entryErr *archive.EntryError
	switch {
	case err == nil:
		return raw, true
	case errors.As(err, &entryErr):
		p.damaged = append(p.damaged, entryErr.Entry)
	case !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, vfs.ErrOutside): // rules report these
		p.problem(name, "cannot read the file: "+vfs.Cause(err).Error())
	}
	return nil, false
}

// WholeArchive returns the archive to the first of its packages only, so that its faults are reported once.
func (p *Package) WholeArchive() *archive.Archive {
	if !p.firstInArchive {
		return nil
	}
	return p.Archive
}

// Damaged reports whether a rule needed this entry of the archive and could not unpack it.
func (p *Package) Damaged(entry string) bool { return slices.Contains(p.damaged, entry) }

func (p *Package) problem(name, message string) {
	at := p.Locate(text.Whole(name))
	if at.Member != "" {
		message = at.Member + ": " + message
	}
	if problem := (Problem{at.File, message}); !slices.Contains(p.problems, problem) {
		p.problems = append(p.problems, problem)
	}
}

// Walk visits the package's own files and folders: not git's, and not those of packages inside it.
func (p *Package) Walk(visit func(name string, entry fs.DirEntry) bool) {
	p.Dir.Walk(func(name string, entry fs.DirEntry) bool {
		if entry.Name() == ".git" || entry.IsDir() && len(p.nested) > 0 && p.nested[p.Dir.Join(name)] {
			return false
		}
		return visit(name, entry)
	})
}

// Locate turns a place in the package into a location for the user.
func (p *Package) Locate(place text.Place) Location {
	at := Location{File: p.Path, Line: 1, Column: 1, EndLine: 1, EndColumn: 1, Source: place.File, Span: place.Span}
	switch {
	case place.Entry:
		at.Member = place.Name
	case p.Archive == nil:
		at.File = p.File(place.Name)
	case place.Name != "":
		at.Member = path.Join(p.Member, place.Name)
	}
	if place.File != nil {
		at.Line, at.Column = place.File.Position(place.Span.Start)
		at.EndLine, at.EndColumn = place.File.Position(place.Span.End)
	}
	return at
}

// forget drops what was parsed, and gives up the room for it.
func (p *Package) forget() {
	for _, recycler := range p.recyclers {
		recycler.Recycle()
	}
	p.arena.Recycle()
	p.documents, p.arena, p.memos, p.recyclers = nil, nil, nil, nil
}

// release drops what was read, so that little is kept of each package.
func (p *Package) release() {
	p.forget()
	p.outline, p.texts, p.textSize = nil, nil, 0
	p.Manifest.Fold()
	if !p.Listing { // whose folder is not its own
		p.Dir.Forget()
	}
	if p.Archive != nil {
		p.Archive.Release()
	}
}
