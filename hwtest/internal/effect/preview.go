package effect

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"strings"
)

// A Frame is the colour of each LED as 0xRRGGBB, row by row.
type Frame []uint32

// A GIF counts time in hundredths of a second, so 20 frames a second is the most that keeps step with 60 ticks.
const (
	ticksPerFrame = 3
	frameDelay    = 5
)

// The picture's measures, in pixels.
const (
	panelWidth = 240
	rowHeight  = 16
	margin     = 8
)

// Animate draws a GIF from the frames of each of Layouts, one below the other. They
// have fewer than 256 LEDs in all, so each frame's palette holds every colour exactly.
func Animate(films [][]Frame) ([]byte, error) {
	height, length := margin, len(films[0])
	for i, layout := range Layouts {
		height, length = height+layout.Height*rowHeight+margin, min(length, len(films[i]))
	}
	// The pixels name LEDs, so the frames share them and differ only in their palettes.
	plan := image.NewPaletted(image.Rect(0, 0, panelWidth+2*margin, height), nil)
	top, index := margin, uint8(0)
	for _, layout := range Layouts {
		width := min(panelWidth/layout.Width, rowHeight)
		for led := range layout.Width * layout.Height {
			index++
			left, upper := margin+led%layout.Width*width, top+led/layout.Width*rowHeight
			for pixel := range (width - 1) * (rowHeight - 1) {
				plan.SetColorIndex(left+pixel%(width-1), upper+pixel/(width-1), index)
			}
		}
		top += layout.Height*rowHeight + margin
	}
	animation := &gif.GIF{}
	for at := range length {
		frame := *plan
		frame.Palette = color.Palette{color.RGBA{0x30, 0x30, 0x30, 0xFF}} // grey, so that a dark LED shows
		for _, film := range films {
			for _, rgb := range film[at] {
				frame.Palette = append(frame.Palette, color.RGBA{uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb), 0xFF})
			}
		}
		animation.Image, animation.Delay = append(animation.Image, &frame), append(animation.Delay, frameDelay)
	}
	var out bytes.Buffer
	err := gif.EncodeAll(&out, animation)
	return out.Bytes(), err
}

// PreviewName returns a file name that is safe on every system. Ids repeat, as in a
// folder and its archive, so the name ends in a hash of the package's path.
func PreviewName(id, path string) string {
	safe := strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' {
			return r
		}
		return '_'
	}, id)
	sum := sha256.Sum256([]byte(path))
	return fmt.Sprintf("%.60s-%x.gif", cmp.Or(safe, "effect"), sum[:4])
}
