package lua

// A kind is what a token is. That of a symbol of one character is the character.
type kind uint8

const (
	tEOF kind = iota + 128
	tName
	tNumber
	tString
	tStray // a character that Lua has no use for

	tAnd
	tBreak
	tDo
	tElse
	tElseif
	tEnd
	tFalse
	tFor
	tFunction
	tGoto
	tIf
	tIn
	tLocal
	tNil
	tNot
	tOr
	tRepeat
	tReturn
	tThen
	tTrue
	tUntil
	tWhile

	tEllipsis
	tConcat
	tEqual
	tNotEqual
	tLessEqual
	tGreaterEqual
	tShiftLeft
	tShiftRight
	tFloorDivide
	tDoubleColon
)

var spellings = [256]string{
	tAnd: "and", tBreak: "break", tDo: "do", tElse: "else", tElseif: "elseif", tEnd: "end", tFalse: "false", tFor: "for",
	tFunction: "function", tGoto: "goto", tIf: "if", tIn: "in", tLocal: "local", tNil: "nil", tNot: "not", tOr: "or",
	tRepeat: "repeat", tReturn: "return", tThen: "then", tTrue: "true", tUntil: "until", tWhile: "while",
	tEllipsis: "...", tConcat: "..", tEqual: "==", tNotEqual: "~=", tLessEqual: "<=", tGreaterEqual: ">=",
	tShiftLeft: "<<", tShiftRight: ">>", tFloorDivide: "//", tDoubleColon: "::",
}

// String spells a keyword or a symbol.
func (k kind) String() string {
	if k < tEOF {
		return string(rune(k))
	}
	return spellings[k]
}

// startingWith lists the longer symbols by their first byte.
var startingWith = func() (kinds [256][]kind) {
	for k := tEllipsis; k <= tDoubleColon; k++ {
		kinds[spellings[k][0]] = append(kinds[spellings[k][0]], k)
	}
	return kinds
}()

// keywordSlot is a hash that no two keywords share.
func keywordSlot(word string) byte { return word[0] + 1*word[len(word)-1] + 8*byte(len(word)) }

var keywords = func() (bySlot [256]kind) {
	for k := tAnd; k <= tWhile; k++ {
		bySlot[keywordSlot(spellings[k])] = k
	}
	return bySlot
}()
