package bench

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// These give 24 KB in the proportions of the effects that Skydimo publishes, with as many syntax nodes to the kilobyte.
const (
	effectLuaSize = 14_000
	effectParams  = 10
)

type object = map[string]any

func marshal(value any) string {
	out, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		panic(err)
	}
	return string(out) + "\n"
}

// An author makes up names and text. The same seed gives the same package, and another seed another.
type author struct{ *rand.Rand }

func newAuthor(seed int) author { return author{rand.New(rand.NewPCG(uint64(seed), 1))} }

var nouns = strings.Fields("hue glow wave trail spark phase ring fade pulse beam width step depth tint drift edge band peak")

func (a author) pick(list []string) string { return list[a.IntN(len(list))] }

func (a author) name(serial int) string {
	return fmt.Sprintf("%s_%s%d", a.pick(nouns), a.pick(nouns), serial)
}

var vocabularies = map[string][]string{
	"en-US": strings.Fields("light colour speed soft moving ring bright slow outer random"),
	"de":    strings.Fields("Licht Farbe Größe weich bewegt Ring hell langsam äußere zufällig"),
	"es":    strings.Fields("luz color tamaño suave móvil anillo brillo lento exterior aleatorio"),
	"fr":    strings.Fields("lumière couleur vitesse doux animé anneau éclat lent extérieur aléatoire"),
	"ru":    strings.Fields("свет цвет скорость мягкий волна кольцо яркость медленно край случайный"),
	"tr":    strings.Fields("ışık renk hız yumuşak hareketli halka parlak yavaş dış rastgele"),
	"zh-CN": strings.Fields("灯光 颜色 速度 柔和 移动 光环 亮度 缓慢 边缘 随机"),
	"zh-TW": strings.Fields("燈光 顏色 速度 柔和 移動 光環 亮度 緩慢 邊緣 隨機"),
}

var locales = strings.Fields("de en-US es fr ru tr zh-CN zh-TW")

func (a author) phrase(locale string, length int) string {
	words := make([]string, length)
	for i := range words {
		words[i] = a.pick(vocabularies[locale])
	}
	return strings.Join(words, " ")
}

// effect returns a Skydimo effect of ten files. Like the published ones, it draws three notices.
func effect(seed, paramCount, luaSize int) files {
	a := newAuthor(seed)
	var keys, labels []string
	var params []object
	for i := range paramCount {
		keys = append(keys, a.name(i))
		param, used := a.param(keys)
		params, labels = append(params, param), append(labels, used...)
	}
	pkg := files{
		"main.lua": a.effectLua(keys[:min(len(keys), effectParams)], luaSize),
		"manifest.json": marshal(object{
			"id": fmt.Sprintf("Effect%d", seed), "version": fmt.Sprintf("1.%d.%d", a.IntN(9), a.IntN(20)), "type": "effect",
			"name": "meta.name", "description": "meta.description", "category": "meta.category", "icon": "Sparkles",
			"publisher": "Example", "repository": fmt.Sprintf("https://example.com/effects/%d", seed),
			"license":  a.pick([]string{"MIT", "GPL-2.0-or-later", "Apache-2.0"}),
			"language": "lua", "entry": "main.lua", "permissions": []string{"log"}, "params": params,
		}),
	}
	for _, locale := range locales {
		dictionary := object{"groups": object{"look": a.phrase(locale, 1), "motion": a.phrase(locale, 1)}}
		for _, label := range labels {
			dictionary[label] = a.phrase(locale, 2)
		}
		pkg["locales/"+locale+".json"] = marshal(object{
			"meta":   object{"name": a.phrase(locale, 2), "description": a.phrase(locale, 14), "category": a.phrase(locale, 1)},
			"params": dictionary,
		})
	}
	return pkg
}

// param returns a parameter with the last of the keys, and the labels that it needs.
func (a author) param(keys []string) (object, []string) {
	index := len(keys) - 1
	key, labels := keys[index], slices.Clone(keys[index:])
	param := object{"key": key, "label": "params." + key, "group": "params.groups." + a.pick([]string{"look", "motion"})}
	colour := func() string { return fmt.Sprintf("#%06X", a.IntN(1<<24)) }
	switch index % effectParams {
	case 0:
		param["kind"], param["default"] = "toggle", a.IntN(2) == 0
	case 1:
		param["kind"], param["default"] = "color", colour()
		param["dependency"] = object{"key": keys[index-1], "equals": false, "behavior": "hide"}
	case 2:
		param["kind"], param["default"] = "multi-color", []string{colour(), colour(), colour(), colour()}
		param["minCount"], param["maxCount"] = 1, 10
	case 3, 4:
		var options []object
		for i := range 3 {
			labels = append(labels, fmt.Sprintf("%s_%d", key, i))
			options = append(options, object{"label": "params." + labels[i+1], "value": i})
		}
		param["kind"], param["default"], param["options"] = "select", 0, options
	default:
		param["kind"], param["default"] = "slider", 1+a.IntN(50)
		param["min"], param["max"], param["step"] = 1, 50+a.IntN(500), 1
	}
	return param, labels
}

// luaHelpers take a name, a comment, a config key and two numbers.
var luaHelpers = []string{`
--- %[2]s
local function %[1]s(value, count)
    local scaled = math_floor(value * %[4]d + 0.5) %% 256
    if scaled < config.%[3]s then
        scaled = math_max(0, scaled - count / %[5]d)
    elseif scaled > 255 then
        scaled = 255
    end
    return scaled
end
`, `
----------------------------------------------------------------
-- %[2]s
----------------------------------------------------------------
local function %[1]s(value, count)
    local total = 0
    for index = 1, count do
        local particle = particles[index]
        if not particle then
            particle = { position = math.random(), speed = %[4]d, age = 0 }
            particles[index] = particle
        end
        particle.position = (particle.position + particle.speed * config.%[3]s) %% 1.0
        total = total + math.abs(particle.position - value) / %[5]d
    end
    return total
end
`, `
local function %[1]s(value, count)
    -- %[2]s
    local text = config.%[3]s
    if type(text) ~= "string" or #text ~= 7 then
        return value
    end
    local red = tonumber(text:sub(2, 3), 16) or %[4]d
    local green = tonumber(text:sub(4, 5), 16) or %[5]d
    return math.min(255, (red + green) / count)
end
`, `
local function %[1]s(value, count)
    local angle = value * math.pi * 2 / math_max(1, count)
    local dx, dy = math.cos(angle) * %[4]d, math.sin(angle) * config.%[3]s
    local distance = math.sqrt(dx * dx + dy * dy) -- %[2]s
    while distance > %[5]d and count > 0 do
        distance, count = distance * 0.5, count - 1
    end
    return distance
end
`}

func (a author) effectLua(keys []string, size int) string {
	var code strings.Builder
	write := func(format string, args ...any) { fmt.Fprintf(&code, format, args...) }
	write("local plugin = {}\n\nlocal math_floor = math.floor\nlocal math_max = math.max\nlocal particles, stages = {}, {}\n\nlocal config = {\n")
	for _, key := range keys {
		write("    %s = %d,\n", key, a.IntN(100))
	}
	write("}\n\nfunction plugin.on_params(p)\n    if type(p) ~= \"table\" then return end\n")
	for _, key := range keys {
		write("    if p.%[1]s ~= nil then\n        config.%[1]s = p.%[1]s\n    end\n", key)
	}
	write("end\n")
	const ending = `
function plugin.on_tick(elapsed, buffer, width, height)
    for led = 1, buffer:len() do
        local value = elapsed + led / (width * height)
        for _, stage in ipairs(stages) do
            value = stage(value, led)
        end
        buffer:set_hsv(led, value % 360, 1.0, 1.0)
    end
end

return plugin
`
	const perBlock = 8 // Lua allows 200 locals in scope
	for count := 0; code.Len()+len(ending) < size; {
		write("\ndo\n")
		for i := 0; i < perBlock && code.Len()+len(ending) < size; i++ {
			count++
			name := a.name(count)
			write(a.pick(luaHelpers), name, a.phrase(a.pick([]string{"en-US", "en-US", "zh-CN"}), 17), a.pick(keys), 1+a.IntN(255), 1+a.IntN(99))
			write("stages[%d] = %s\n", count, name)
		}
		write("end\n")
	}
	return code.String() + ending
}
