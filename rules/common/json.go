package common

import (
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// documents are the manifest and the other JSON files that the platform parses.
var documents = lint.Memo(func(p *lint.Package) []*jsontree.Document {
	var names []string
	if p.Claim.Manifest != "" {
		names = append(names, p.Claim.Manifest)
	}
	if p.Manifest != nil && p.Platform.Documents != nil {
		names = append(names, p.Platform.Documents(p)...)
	}
	var docs []*jsontree.Document
	for _, name := range names {
		if doc := p.JSON(name); doc != nil {
			docs = append(docs, doc)
		}
	}
	return docs
})

func eachDocument(check func(*lint.Pass, *jsontree.Document)) func(*lint.Pass) {
	return func(pass *lint.Pass) {
		for _, doc := range documents(pass.Package) {
			check(pass, doc)
		}
	}
}

var encodingBOM = &lint.Rule{
	ID:       "common/ENCODING_BOM",
	Severity: lint.Warning,
	Summary:  "a JSON file starts with a UTF-8 byte-order mark",
	Why:      "Windows editors add the mark unasked. It is invisible, and Node's, Python's and Rust's JSON parsers all refuse it unless the host strips it first. In a listing this is an error, since the registries' validators run on Node.",
	Always:   true,
	Listings: true,
	Check: eachDocument(func(pass *lint.Pass, doc *jsontree.Document) {
		if encoding := doc.File.Encoding; encoding.BOM && encoding.Width == 0 {
			draft := pass.Reportf(doc.File.At(text.Span{}), "the file starts with a UTF-8 byte-order mark (BOM), which many JSON parsers refuse").
				Hintf("save it as UTF-8 without a BOM").FixEncoding()
			if pass.Listing {
				draft.As(lint.Error)
			}
		}
	}),
}

var encodingInvalid = &lint.Rule{
	ID:       "common/ENCODING_INVALID",
	Severity: lint.Error,
	Summary:  "a JSON file is not UTF-8",
	Why:      "The platforms read JSON as UTF-8. Windows PowerShell's `>` writes UTF-16, and older editors write a local code page.",
	Always:   true,
	Listings: true,
	Check: eachDocument(func(pass *lint.Pass, doc *jsontree.Document) {
		file := doc.File
		if file.Encoding.Width != 0 {
			pass.Reportf(file.At(text.Span{}), "the file is saved as %s, but %s reads JSON as UTF-8", file.Encoding, pass.Platform.Title).
				Hintf("save it as UTF-8").FixEncoding()
		} else if at := file.FirstInvalid(); at >= 0 && doc.Err == nil {
			pass.Reportf(file.At(text.Span{Start: at, End: at + 1}), "the byte 0x%02X is not UTF-8: the file is saved in a legacy code page, such as Windows-1252 or GBK", file.Text[at]).
				Hintf("reopen it in that encoding and save it as UTF-8")
		}
	}),
}

var jsonSyntax = &lint.Rule{
	ID:       "common/JSON_SYNTAX",
	Severity: lint.Error,
	Summary:  "a file is not valid JSON",
	Why:      "The platform cannot read the file at all. Nothing else in it is checked until it parses.",
	Always:   true,
	Listings: true,
	Check: eachDocument(func(pass *lint.Pass, doc *jsontree.Document) {
		if doc.Err != nil {
			pass.Reportf(doc.File.At(doc.Err.Span), "invalid JSON: %s", doc.Err.Message).Hintf("%s", doc.Err.Hint)
		}
	}),
}

var jsonComment = &lint.Rule{
	ID:       "common/JSON_COMMENT",
	Severity: lint.Error,
	Summary:  "a JSON file has a comment",
	Why:      "JSON has no comments. For Haptique this is a warning: its documentation prints them, though nothing shows that the installer strips them.",
	Always:   true,
	Listings: true,
	Check: eachDocument(func(pass *lint.Pass, doc *jsontree.Document) {
		for _, span := range doc.Comments {
			notStrict(pass, doc.File.At(span), "comments").Hintf("remove the comment")
		}
	}),
}

var jsonTrailingComma = &lint.Rule{
	ID:       "common/JSON_TRAILING_COMMA",
	Severity: lint.Error,
	Summary:  "a comma follows the last item of an object or array",
	Why:      "Strict JSON parsers refuse it. For Haptique this is a warning, since its documentation calls the format JSONC.",
	Always:   true,
	Listings: true,
	Check: eachDocument(func(pass *lint.Pass, doc *jsontree.Document) {
		for _, span := range doc.TrailingCommas {
			notStrict(pass, doc.File.At(span), "a trailing comma").Hintf("remove the comma").Fix(text.Edit{Span: span})
		}
	}),
}

func notStrict(pass *lint.Pass, at text.Place, what string) lint.Draft {
	if pass.Platform.LenientJSON {
		return pass.Reportf(at, "JSON does not allow %s, and %s may refuse the file", what, pass.Platform.Title).As(lint.Warning)
	}
	return pass.Reportf(at, "JSON does not allow %s, so %s cannot read the file", what, pass.Platform.Title)
}

var jsonDuplicateKey = &lint.Rule{
	ID:       "common/JSON_DUPLICATE_KEY",
	Severity: lint.Error,
	Summary:  "an object has the same key twice",
	Why:      "Some parsers refuse the file and the others silently drop the first value. Outside the manifest this is a warning.",
	Always:   true,
	Listings: true,
	Check: eachDocument(func(pass *lint.Pass, doc *jsontree.Document) {
		for _, pair := range doc.Duplicates {
			line, _ := doc.File.Position(pair.First.KeyPlace().Span.Start)
			draft := pass.Reportf(pair.Second.KeyPlace(), "duplicate key %q: it is already set on line %d, and one value is lost", pair.Second.Key, line).
				Hintf("keep one of the two").See(pair.First.KeyPlace(), "first set here")
			if doc.File.Name != pass.Claim.Manifest {
				draft.As(lint.Warning)
			}
		}
	}),
}

var manifestNotObject = &lint.Rule{
	ID:       "common/MANIFEST_NOT_OBJECT",
	Severity: lint.Error,
	Summary:  "the manifest is not a JSON object",
	Why:      "Every platform reads its manifest as one object of fields.",
	Always:   true,
	Listings: true,
	Check: eachDocument(func(pass *lint.Pass, doc *jsontree.Document) {
		if doc.File.Name == pass.Claim.Manifest && doc.Root != nil && !doc.Root.Is(jsontree.Object) {
			pass.Reportf(doc.Root.Brace(), "the manifest must be an object, but is %s", shape.Describe(doc.Root)).
				Hintf("put the fields in one { } at the top level")
		}
	}),
}
