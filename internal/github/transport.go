package github

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"
)

// A refusal is an answer of 400 or above. As an error of our own it cannot be
// mistaken by reviewdog, which takes a 403 for success and drops the comments.
type refusal struct {
	status      int
	message     string
	rateLimited bool
}

func (r *refusal) Error() string {
	answer := fmt.Sprintf("GitHub answered %d %q", r.status, r.message)
	switch {
	case r.rateLimited:
		return answer + ": the token's rate limit is used up"
	case r.status == http.StatusForbidden, r.status == http.StatusNotFound, r.status == http.StatusUnauthorized:
		return answer + `: the job needs "pull-requests: write", which a fork's pull request never gets`
	}
	return answer
}

// patient waits out a short rate limit. It repeats no other failure, which might have posted already.
type patient struct{ next http.RoundTripper }

const (
	maxWait  = 20 * time.Second
	maxTries = 3
)

func (p patient) RoundTrip(request *http.Request) (*http.Response, error) {
	for try := 1; ; try++ {
		response, err := p.next.RoundTrip(request)
		if err != nil || response.StatusCode < http.StatusBadRequest {
			return response, err
		}
		var body struct{ Message string }
		_ = json.NewDecoder(io.LimitReader(response.Body, 1<<16)).Decode(&body) // the status is enough without it
		_ = response.Body.Close()
		wait, limited := waitFor(response)
		if !limited || wait > maxWait || try == maxTries {
			return nil, &refusal{response.StatusCode, body.Message, limited}
		}
		select {
		case <-time.After(wait):
		case <-request.Context().Done():
			return nil, request.Context().Err()
		}
		if request = request.Clone(request.Context()); request.GetBody != nil {
			if request.Body, err = request.GetBody(); err != nil {
				return nil, err
			}
		}
	}
}

// waitFor reads how long GitHub wants a client to pause.
func waitFor(response *http.Response) (wait time.Duration, limited bool) {
	if response.StatusCode != http.StatusForbidden && response.StatusCode != http.StatusTooManyRequests {
		return 0, false
	}
	if seconds, err := strconv.Atoi(response.Header.Get("Retry-After")); err == nil {
		return time.Duration(min(seconds, 3600)) * time.Second, true
	}
	if reset, err := strconv.ParseInt(response.Header.Get("X-Ratelimit-Reset"), 10, 64); err == nil && response.Header.Get("X-Ratelimit-Remaining") == "0" {
		return time.Until(time.Unix(reset, 0)), true
	}
	return time.Minute, response.StatusCode == http.StatusTooManyRequests
}
