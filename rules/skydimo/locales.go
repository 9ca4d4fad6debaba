package skydimo

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

var localeFiles = lint.Memo(func(p *lint.Package) []string {
	found := p.Dir.Find("locales")
	if found.Status != vfs.Folder {
		return nil
	}
	names := p.Dir.Sub(found.Target).Files(".json")
	if p.Dir.Sub(found.Target).Err() != nil {
		names = []string{"*.json"} // reading that reports the cause
	}
	for i, name := range names {
		names[i] = "locales/" + name
	}
	return names
})

// A catalog holds each locale's dictionaries: its file's and the inline one.
type catalog struct {
	codes        []string
	dictionaries [][]*jsontree.Node // for each code
	namespaces   map[string]bool    // how their keys start, once that is needed
	// partial says that some dictionary could not be read, and may define anything.
	partial bool
}

var catalogOf = lint.Memo(func(p *lint.Package) *catalog {
	byCode := map[string][]*jsontree.Node{}
	c := &catalog{partial: p.Dir.Find("locales").Status == vfs.Outside}
	add := func(code string, dictionary *jsontree.Node) {
		if dictionary.Is(jsontree.Object) {
			byCode[code] = append(byCode[code], dictionary)
		} else {
			c.partial = true
		}
	}
	for _, name := range localeFiles(p) {
		var root *jsontree.Node
		if doc := p.JSON(name); doc != nil {
			root = doc.Root
		}
		add(strings.TrimSuffix(path.Base(name), ".json"), root)
	}
	for _, field := range localeFields {
		inline := p.Manifest.Get(field)
		c.partial = c.partial || !inline.Absent() && !inline.Is(jsontree.Object) || shape.Misspelt(p.Manifest, field)
		for _, dictionary := range inline.Members() {
			add(dictionary.Key, dictionary)
		}
	}
	c.codes = slices.Sorted(maps.Keys(byCode))
	for _, code := range c.codes {
		c.dictionaries = append(c.dictionaries, byCode[code])
	}
	return c
})

// defines looks a key up in a dictionary that may be flat, nested or a mix.
func defines(dictionary *jsontree.Node, key string) bool {
	for end := 0; ; end++ {
		length := strings.IndexByte(key[end:], '.')
		if length < 0 {
			return dictionary.Get(key).Is(jsontree.String)
		}
		end += length
		if inner := dictionary.Get(key[:end]); inner.Is(jsontree.Object) && defines(inner, key[end+1:]) {
			return true
		}
	}
}

// lacking lists the locales that do not define a key.
func (c *catalog) lacking(key string) []string {
	var codes []string
	for i, dictionaries := range c.dictionaries {
		if !slices.ContainsFunc(dictionaries, func(dictionary *jsontree.Node) bool { return defines(dictionary, key) }) {
			codes = append(codes, c.codes[i])
		}
	}
	return codes
}

var dotted = shape.Match(`^[A-Za-z_]\w*\.[A-Za-z_][\w-]*(\.[\w-]+)*$`)

// meantAsKey guesses, since no syntax marks a key: "meta.name" is one and "Node.js" is not.
func (c *catalog) meantAsKey(value string) bool {
	if !dotted.Matches(value) {
		return false
	}
	namespace, _, _ := strings.Cut(value, ".")
	if namespace == "meta" || namespace == "params" {
		return true
	}
	if c.namespaces == nil {
		c.namespaces = map[string]bool{}
		for _, dictionary := range slices.Concat(c.dictionaries...) {
			for _, member := range dictionary.Members() {
				first, _, _ := strings.Cut(member.Key, ".")
				c.namespaces[first] = true
			}
		}
	}
	if c.namespaces[namespace] {
		return true
	}
	return len(c.codes) > 0 && namespace == strings.ToLower(namespace) && !check.HasSuffix(value, ".com", ".io", ".org", ".net", ".js", ".fm", ".tv")
}

func metadata(manifest *jsontree.Node) []*jsontree.Node {
	return strs([]*jsontree.Node{manifest.Get("name"), manifest.Get("description"), manifest.Get("category")})
}

// A lookup is a value that Core looks up, and the locales that lack it.
type lookup struct {
	value   *jsontree.Node
	lacking []string
}

var lookups = lint.Memo(func(p *lint.Package) []lookup {
	values := metadata(p.Manifest)
	for _, param := range p.Manifest.Get("params").Items() {
		values = append(values, param.Get("label"), param.Get("group"))
		values = append(values, check.Field(param.Get("options").Items(), "label")...)
	}
	c, list := catalogOf(p), make([]lookup, 0, len(values))
	for _, value := range strs(values) {
		list = append(list, lookup{value, c.lacking(value.Str())})
	}
	return list
})

var localeInvalid = &lint.Rule{
	ID:       "skydimo/LOCALE_INVALID",
	Severity: lint.Error,
	Summary:  "a locale's dictionary is not an object",
	Why:      "`locales` maps each locale code to an object of translations, and each `locales/<code>.json` holds one such object.",
	Check: func(pass *lint.Pass) {
		for _, name := range localeFiles(pass.Package) {
			if doc := pass.JSON(name); doc != nil && doc.Root != nil && !doc.Root.Is(jsontree.Object) {
				pass.Reportf(doc.Root.Brace(), "a locale file must be an object, but this is %s", shape.Describe(doc.Root)).Hintf(`write an object such as {"meta.name": "…"}`)
			}
		}
	},
}

var localeKeyMissing = &lint.Rule{
	ID:       "skydimo/LOCALE_KEY_MISSING",
	Severity: lint.Warning,
	Summary:  "no locale defines a key that the manifest uses",
	Why:      "Core looks up `name`, `description`, `category`, `label` and `group` in the inline dictionaries and in `locales/*.json`, and shows the raw key on a miss.",
	Check: func(pass *lint.Pass) {
		c := catalogOf(pass.Package)
		for _, l := range lookups(pass.Package) {
			if !c.partial && len(l.lacking) == len(c.codes) && c.meantAsKey(l.value.Str()) {
				pass.Reportf(l.value, "%s %s looks like a locale key, but no locale defines it, so users see the raw key", l.value.Path(), l.value.Show()).
					Hintf(`define it under "locales", or write the text itself`)
			}
		}
	},
}

var localeKeyPartial = &lint.Rule{
	ID:       "skydimo/LOCALE_KEY_PARTIAL",
	Severity: lint.Notice,
	Summary:  "only some locales define a key",
	Why:      "Users of the others get another language, or the raw key.",
	Check: func(pass *lint.Pass) {
		c, reported := catalogOf(pass.Package), map[string]bool{}
		for _, l := range lookups(pass.Package) {
			if key := l.value.Str(); !c.partial && len(l.lacking) > 0 && len(l.lacking) < len(c.codes) && dotted.Matches(key) && !reported[key] {
				reported[key] = true
				pass.Reportf(l.value, "the key %s is not translated for %s", l.value.Show(), text.List(l.lacking, "and")).Hintf("add it to each locale")
			}
		}
	},
}

var localesNotInline = &lint.Rule{
	ID:       "skydimo/LOCALES_NOT_INLINE",
	Severity: lint.Notice,
	Summary:  "the plugin's name is translated only in locale files",
	Why:      "A marketplace reads the manifest alone, so Skydimo recommends keeping display metadata in its `locales` object.",
	Check: func(pass *lint.Pass) {
		c, inline := catalogOf(pass.Package), pass.Manifest.First(localeFields...).Members()
		for _, value := range metadata(pass.Manifest) {
			if key := value.Str(); len(c.lacking(key)) < len(c.codes) && !slices.ContainsFunc(inline, func(d *jsontree.Node) bool { return defines(d, key) }) {
				pass.Reportf(value, "%s %s is translated only in locales/, which a marketplace listing does not read", value.Path(), value.Show()).
					Hintf(`move the metadata's translations into the manifest's "locales" object`)
				return
			}
		}
	},
}
