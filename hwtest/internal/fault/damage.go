package fault

import (
	"math/rand/v2"
	"slices"
)

// isText is true of a reply that a driver will read as words.
func isText(data []byte) bool {
	return !slices.ContainsFunc(data, func(b byte) bool { return b > '~' || b < ' ' && b != '\r' && b != '\n' && b != '\t' })
}

// nonsense changes every byte but a reply's line ends, so that it reaches the driver's parser. Text becomes other letters.
func nonsense(random *rand.Rand, reply []byte) []byte {
	out, text := slices.Clone(reply), isText(reply)
	for i, b := range reply {
		if (b == '\r' || b == '\n') && (text || i >= len(reply)-2 && reply[len(reply)-1] == '\n') {
			continue
		}
		for out[i]|0x20 == b|0x20 || out[i] == '\r' || out[i] == '\n' {
			if out[i] = byte(random.IntN(256)); text {
				const letters = "gjqwxz" // they spell no word or number, not even in hex
				out[i] = letters[random.IntN(len(letters))]
			}
		}
	}
	return out
}

// corrupt does what a bad line does: it garbles a byte, or in a stream it may drop some.
func corrupt(random *rand.Rand, reply []byte, mayShorten bool) []byte {
	if len(reply) == 0 {
		return reply
	}
	out, at := slices.Clone(reply), random.IntN(len(reply))
	if mayShorten && len(reply) > 1 && random.IntN(3) == 0 {
		return slices.Delete(out, at, max(at+1, len(out)-1))
	}
	out[at] ^= byte(0x80 | random.IntN(128))
	return out
}

// split cuts a reply in two or three, as a USB adapter does. More could exhaust a driver that rightly bounds its reads.
func split(random *rand.Rand, reply []byte) [][]byte {
	if len(reply) < 2 {
		return [][]byte{reply}
	}
	// The first piece is short, so that what a driver looks for is never all in it.
	first := 1 + random.IntN(min(2, len(reply)-1))
	if rest := len(reply) - first; rest > 1 {
		second := first + 1 + random.IntN(rest-1)
		return [][]byte{reply[:first:first], reply[first:second:second], reply[second:]}
	}
	return [][]byte{reply[:first:first], reply[first:]}
}

// noise is what a board prints while it boots, at the wrong speed.
func noise(random *rand.Rand) []byte {
	out := make([]byte, 8+random.IntN(24))
	for i := range out {
		out[i] = byte(0x80 | random.IntN(128))
	}
	out[1+random.IntN(len(out)-1)] = '\n'
	return out
}
