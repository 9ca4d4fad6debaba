package host

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
)

// show writes a value as JSON.
func show(value any) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return fmt.Sprint(value)
	}
	return strings.TrimSpace(out.String())
}

// Setting writes a value as an environment variable carries it.
func Setting(value any) string {
	switch value := value.(type) {
	case string:
		return value
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return show(value)
}

// contains reports whether got is want, except that its objects may have more members.
func contains(got, want any) bool {
	wanted, isObject := want.(map[string]any)
	object, ok := got.(map[string]any)
	if !isObject || !ok {
		return reflect.DeepEqual(got, want)
	}
	for key, value := range wanted {
		if member, present := object[key]; !present || !contains(member, value) {
			return false
		}
	}
	return true
}

// pick follows a path such as "position.x", "points[0]" or "/points/0".
func pick(value any, path string) (any, bool) {
	for _, step := range strings.FieldsFunc(path, func(r rune) bool { return strings.ContainsRune("./[]", r) }) {
		var present bool
		switch container := value.(type) {
		case map[string]any:
			value, present = container[step]
		case []any:
			i, err := strconv.Atoi(step)
			if present = err == nil && i >= 0 && i < len(container); present {
				value = container[i]
			}
		}
		if !present {
			return nil, false
		}
	}
	return value, true
}

// value returns a step's value with its variables filled in. The plan's check has vouched for those.
func (s *Session) value(n *jsontree.Node) any {
	value, _ := s.Variables.Value(n)
	return value
}

// judge says how a value departs from a get step, or "".
func (s *Session) judge(step plan.Step, whole any) string {
	n := step.Node
	value, present := pick(whole, plan.Written(n.Get("path")))
	number, isNumber := value.(float64)
	low, hasLow := n.Get("min").Float()
	high, hasHigh := n.Get("max").Float()
	var want string
	switch equals := n.Get("equals"); {
	case !present:
		return fmt.Sprintf("is %s, which has no %q", show(whole), plan.Written(n.Get("path")))
	case equals != nil && !reflect.DeepEqual(value, s.value(equals)):
		want = show(s.value(equals))
	case hasLow && (!isNumber || number < low):
		want = "at least " + Setting(low)
	case hasHigh && (!isNumber || number > high):
		want = "at most " + Setting(high)
	case step.Matches != nil && !step.Matches.MatchString(Setting(value)):
		want = "a match of /" + step.Matches.String() + "/"
	default:
		return ""
	}
	return "is " + show(value) + ", but the plan expects " + want
}

// judgeOutcome compares how an action ended with its step. Refusal is nil if it succeeded.
func (s *Session) judgeOutcome(action *jsontree.Node, refusal *Failure, matches func(want any) bool, result any) error {
	name, fails := action.Get("name").Str(), action.Get("fails")
	switch {
	case refusal != nil && !plan.ExpectsFailure(action):
		refusal.Message = fmt.Sprintf("%q failed: %s", name, refusal.Message)
		return refusal
	case refusal != nil && fails.Is(jsontree.String) && !strings.Contains(refusal.Message, Setting(s.value(fails))):
		return failf("%q failed with %q, but the plan expects an error that holds %s", name, refusal.Message, fails.Show())
	case refusal == nil && plan.ExpectsFailure(action):
		return failf("%q succeeded with %s, but the plan expects it to fail", name, show(result))
	case refusal == nil && action.Get("returns") != nil && !matches(s.value(action.Get("returns"))):
		return failf("%q returned %s, but the plan expects %s", name, show(result), show(s.value(action.Get("returns"))))
	}
	return nil
}

// warnOfUnknown keeps a misspelt name from passing for the refusal that a step expects.
func (s *Session) warnOfUnknown(action *jsontree.Node) {
	if action.Get("fails").True() {
		s.Warn(failf("the driver does not declare %s, so it fails whatever its arguments; correct the name, or give the expected error under fails", action.Get("name").Show()))
	}
}

var secretName = shape.Match(`(?i)(password|passwd|passphrase|passcode|psk|secret|token|api[_-]?key)$|^(?i:pin)$|_(?i:pin)$|[a-z]Pin$`)

// SecretsByName returns the values whose keys say that they are secrets. An inner key is as in "login.password".
func SecretsByName(settings map[string]any) map[string]string {
	secrets := map[string]string{}
	for key, value := range settings {
		if list, ok := value.([]any); ok && !secretName.Matches(key) {
			items := map[string]any{}
			for i, item := range list {
				items[strconv.Itoa(i)] = item
			}
			value = items
		}
		if inner, ok := value.(map[string]any); ok {
			for innerKey, text := range SecretsByName(inner) {
				secrets[key+"."+innerKey] = text
			}
		} else if text := Setting(value); secretName.Matches(key) && len(text) >= 4 { // a shorter "pin" is a wire
			secrets[key] = text
		}
	}
	return secrets
}
